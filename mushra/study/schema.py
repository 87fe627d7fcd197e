"""The JSON Schema of a study file, for completion and checking in editors."""

import json
from functools import cache
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from mushra.study.model import Study


@cache
def schema_text() -> str:
    schema = Study.model_json_schema(schema_generator=_AsTyped)
    return json.dumps({"$schema": _AsTyped.schema_dialect, **schema}, indent=2) + "\n"


class _AsTyped(GenerateJsonSchema):
    """An editor gives scalars their YAML types, whereas the loader takes each as text."""

    schema_dialect = "http://json-schema.org/draft-07/schema#"  # the one that all editors know

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return {"type": ["string", "number", "boolean"]}

    def bool_schema(self, schema: Any) -> JsonSchemaValue:
        word = {"type": "string", "pattern": "^([Yy]es|[Nn]o|[Oo]n|[Oo]ff)$"}
        return {"anyOf": [{"type": "boolean"}, word]}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        """A key that has a default may be left empty."""
        generated = self.get_union_of_schemas(
            [self.generate_inner(schema["schema"]), {"type": "null"}]
        )
        default = schema.get("default")
        return generated | ({"default": default} if isinstance(default, str | int | list) else {})

    def model_fields_schema(self, schema: Any) -> JsonSchemaValue:
        generated = super().model_fields_schema(schema)
        if "gamma" in (keys := generated["properties"]):
            keys["γ"] = keys["gamma"]
        if "recordings" in keys:
            sources = [["pairs", "gamma"], ["pairs", "γ"], ["recordings"]]
            generated["anyOf"] = [{"required": required} for required in sources]
        return generated

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False
