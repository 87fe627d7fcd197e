"""The report and its files, on disk or in an archive."""

import io
import json
import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from analysis.figures.style import FORMATS, Width
from analysis.outputs import drafting_folder
from analysis.report.content import Content
from analysis.report.drawing import Progress
from analysis.report.page import build_report
from analysis.report.serialise import serialise

PAGE = "report.html"
_DOCUMENT = "results.json"
_OWN_FILE = re.compile(r"(figures|tables)/[a-z0-9_-]+\.(pdf|svg|png|csv|tex)")


def write_folder(
    results: Content, folder: Path, progress: Progress | None = None, *, width: Width | None = None
) -> Path:
    """Write everything or nothing. Files of an earlier report in the folder go; any others stay."""
    with drafting_folder(folder, outdated=_earlier_files(folder / _DOCUMENT)) as drafts:
        for name, content in _report_files(results, width, progress).items():
            (drafts / name).parent.mkdir(exist_ok=True)
            (drafts / name).write_bytes(content)
    return folder / PAGE


def zipped_folder(results: Content, *, width: Width | None = None) -> bytes:
    """Return a ZIP archive that unpacks to the folder `report`."""
    archive = io.BytesIO()
    with ZipFile(archive, "w", ZIP_DEFLATED) as files:
        for name, content in _report_files(results, width).items():
            files.writestr(f"report/{name}", content)
    return archive.getvalue()


def _report_files(
    results: Content, width: Width | None, progress: Progress | None = None
) -> dict[str, bytes]:
    """Return each file's content by its path within the folder."""
    report = build_report(results, FORMATS, width=width, progress=progress)
    files = {f"figures/{name}": content for name, content in report.figures.items()}
    for table in report.tables:
        files |= {f"tables/{name}": content for name, content in table.files().items()}
    document = {**serialise(results), "files": list(files)}
    # Escapes keep the file readable by scripts that open it in the system's code page.
    files[_DOCUMENT] = (json.dumps(document, indent=1) + "\n").encode("ascii")
    files[PAGE] = report.html.encode("utf-8", errors="replace")
    return files


def _earlier_files(path: Path) -> list[str]:
    """A figure left over from other ratings could end up in the paper."""
    try:
        names = json.loads(path.read_bytes())["files"]
        return [name for name in names if _OWN_FILE.fullmatch(name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []
