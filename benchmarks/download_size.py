"""The bytes that a listener's page downloads, as a share of what a script gets as WAV.

Run as `python -m benchmarks.download_size FOLDER`, with recordings in primary/ and ambient/.
Every reply is decoded and compared with its WAV.
"""

import io
import json
import sys
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import soundfile

from benchmarks.markdown import markdown_table, number
from mushra.project import Project
from mushra.web import create_app
from stimuli_gen.audio import read_audio

CODECS = {"good.mp3": 0.2, "poor.mp3": 0.9}


def coded_items(sources: list[Path], scratch: Path) -> dict[str, Any]:
    """Each recording and its MP3 versions, all as 16-bit files."""
    items = {}
    for source in sources:
        samples, rate = read_audio(source)
        versions = {"reference": samples}
        for name, level in CODECS.items():
            soundfile.write(scratch / name, samples, rate, compression_level=level)
            versions[Path(name).stem] = soundfile.read(scratch / name)[0][: len(samples)]
        files = {name: str(scratch / f"{source.stem}-{name}.wav") for name in versions}
        for name, version in versions.items():
            soundfile.write(files[name], np.clip(version, -1, 1), rate, "PCM_16")
        items[source.stem] = {"reference": files.pop("reference"), "conditions": files}
    return items


def download(study: dict[str, Any], folder: Path) -> tuple[int, int]:
    """The bytes of one listener's trials as WAV and as FLAC."""
    folder.mkdir()
    (folder / "study.yaml").write_text(json.dumps({"title": "Sizes", "training": False} | study))
    app = create_app(Project.open(folder / "study.yaml"))
    client = app.test_client()
    token = {"Listener-Token": client.post("/api/listeners", json={}).get_json()["token"]}
    wav_bytes = flac_bytes = 0
    while "stimuli" in (step := client.get("/api/next", headers=token).get_json()):
        for url in filter(None, [step["reference"], *(each["url"] for each in step["stimuli"])]):
            flac = client.get(url, headers=token | {"Accept": "audio/flac"}).data
            wav = client.get(url, headers=token).data
            if not np.array_equal(*(soundfile.read(io.BytesIO(each))[0] for each in (wav, flac))):
                sys.exit(f"The samples of {url} differ.")
            wav_bytes, flac_bytes = wav_bytes + len(wav), flac_bytes + len(flac)
        ids = [each["id"] for each in step["stimuli"]]
        answer = {"scores": dict.fromkeys(ids, 100)} if step["scales"] else {"choice": ids[0]}
        if client.put(f"/api/steps/{step['id']}", json=answer, headers=token).status_code != 200:
            sys.exit("The server refused an answer.")
    app.extensions["experiment"].database.close()
    return wav_bytes, flac_bytes


def main(recordings: Path) -> None:
    primary, ambient = (
        sorted((recordings / kind).glob("[!.]*")) for kind in ("primary", "ambient")
    )
    pairs = {
        one.stem: {"primary": str(one), "ambient": str(other)}
        for one, other in zip(primary, cycle(ambient))
    }
    grid = {"k": [2], "gamma": [0.3, 0.7], "duration": 3.5}
    grid |= {"tasks": ["primary", "ambient", "diffuseness"]}
    pae = {"pairs": pairs, "methods": ["mask-levels", "pca", "apex"], **grid}
    rows = []
    with TemporaryDirectory() as scratch:
        items = coded_items(primary + ambient, Path(scratch))
        anchors = ["lowpass-3500", "lowpass-7000"]
        studies: dict[str, dict[str, Any]] = {
            "16-bit files": {"items": items, "anchors": []},
            "16-bit files, with both low-pass anchors": {"items": items, "anchors": anchors},
            "PAE stimuli": {"pae": pae, "anchors": ["mixture"]},
        }
        for index, (name, study) in enumerate(studies.items()):
            wav, flac = download(study, Path(scratch, str(index)))
            sizes = (f"{size / 1e6:.0f}" for size in (wav, flac))
            rows.append([name, *sizes, number(flac / wav)])
    print(markdown_table(["Study", "WAV, MB", "FLAC, MB", "Share"], rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
