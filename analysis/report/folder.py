"""The report and its files on disk."""

import json
import re
from pathlib import Path

from analysis.figures.style import FORMATS, Width
from analysis.report.content import Content
from analysis.report.drawing import Progress
from analysis.report.page import build_report
from analysis.report.serialise import serialise

_OWN_FILE = re.compile(r"(figures|tables)/[a-z0-9_-]+\.(pdf|svg|png|csv|tex)")


def write_folder(
    results: Content, folder: Path, progress: Progress | None = None, *, width: Width | None = None
) -> Path:
    """Write everything. Files of an earlier report in the folder go; any others stay."""
    folder.mkdir(parents=True, exist_ok=True)
    report = build_report(results, FORMATS, width=width, progress=progress)
    for name in _earlier_files(folder / "results.json"):
        (folder / name).unlink(missing_ok=True)
    (folder / "figures").mkdir(exist_ok=True)
    written = []
    for name, content in report.figures.items():
        written.append(folder / "figures" / name)
        written[-1].write_bytes(content)
    for table in report.tables:
        written += table.write(folder / "tables")
    document = {**serialise(results), "files": [p.relative_to(folder).as_posix() for p in written]}
    # Escapes keep the file readable by scripts that open it in the system's code page.
    (folder / "results.json").write_text(json.dumps(document, indent=1) + "\n", encoding="ascii")
    page = folder / "report.html"
    page.write_text(report.html, encoding="utf-8", errors="replace")
    return page


def _earlier_files(path: Path) -> list[str]:
    """A figure left over from other ratings could end up in the paper."""
    try:
        names = json.loads(path.read_bytes())["files"]
        return [name for name in names if _OWN_FILE.fullmatch(name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []
