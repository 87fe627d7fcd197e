import json

import pytest

from mushra.study import read_study
from tests.mushra.commands import mushra, write_text


@pytest.fixture
def convert(tmp_path):
    """From a configuration's text or pages to the study and the warnings."""

    def run(config, *options):
        text = config if isinstance(config, str) else json.dumps({"pages": config}, indent=1)
        out = tmp_path / "out" / "study.yaml"
        out.unlink(missing_ok=True)
        path = write_text(tmp_path / "web/configs/test.yaml", text)
        result = mushra("import", path, "--out", out, *options)
        assert result.exit_code == 0, result.output
        return read_study(out, check_sources=False).require_sound().study, result.stderr

    return run
