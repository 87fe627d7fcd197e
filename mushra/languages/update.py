"""Brings the catalogues up to date with the source: `python -m mushra.languages.update`."""

from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file

from mushra.languages import catalogues
from mushra.languages.tags import BUILT_IN

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {
    "mushra/**/*.py": "python",
    "templates/*.html": "jinja2.ext:babel_extract",
    "static/listener/**/*.js": "javascript",
}
_KEYWORDS = {"phrase": (1,), "plural": (1, 2)}
_OPTIONS = {"parse_template_string": True, "silent": "false", "jsx": False}


def extract(root: Path = ROOT) -> Catalog:
    """Every phrase that the source marks, with the comments that start with `Translators:`."""
    header = "# Every built-in phrase. `python -m mushra.languages.update` writes this file."
    template = Catalog(project="mushra-lab", version="listener", header_comment=header, fuzzy=False)
    for pattern, method in SOURCES.items():
        for file in sorted(root.glob(pattern)):
            source = file.read_text("utf-8")
            if not any(keyword in source for keyword in _KEYWORDS):  # parsing is slow
                continue
            found = extract_from_file(method, file, _KEYWORDS, ["Translators:"], _OPTIONS, True)  # type: ignore[arg-type]
            for _, text, comments, _ in found:
                template.add(text, auto_comments=comments)
    return template


def update() -> Iterator[str]:
    """Adds new phrases and drops stale ones. Yields a line for each that is still to translate."""
    _write(catalogues.TEMPLATE, extract())
    catalogues.known_phrases.cache_clear()
    for tag in BUILT_IN[1:]:
        file = catalogues.FOLDER / f"{tag}.po"
        catalog = catalogues.complete_catalog(tag)
        _write(file, catalog)
        for entry in catalogues.entries_of(catalog):
            if not all(entry.forms):
                yield f"{file.relative_to(ROOT)}: {entry.source}"


def _write(file: Path, catalog: Catalog) -> None:
    file.write_text(catalogues.po_text(catalog), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    blanks = list(update())
    print("\n".join(["Fill in the msgstr of:", *blanks]) if blanks else "Everything is translated.")
