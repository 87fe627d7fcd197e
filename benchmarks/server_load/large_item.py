"""How long others wait while a large item is sent for the first time."""

import asyncio
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.server_load.client import Connection
from tests.studies import write_study

CONDITIONS, SECONDS, RATE = 11, 120, 48000
# More than the server has threads for its ordinary requests.
WAITING_LISTENERS = 3
PAUSE_SECONDS = 0.05


def write_large_study(folder: Path) -> Path:
    """Write one item of 24-bit stereo noise, which takes the longest to encode."""
    names = [f"system{n}" for n in range(CONDITIONS)]
    study = write_study(folder, item_names=["large"], conditions=names, training=False)
    random = np.random.default_rng(1)
    for file in (folder / "audio").iterdir():
        soundfile.write(file, random.uniform(-0.1, 0.1, (SECONDS * RATE, 2)), RATE, "PCM_24")
    return study


async def waits(port: int) -> tuple[float, float]:
    """Return the seconds until the item arrives, and the longest that a newcomer took meanwhile."""
    started = time.perf_counter()
    loading = asyncio.gather(*(_load_first_sounds(port) for _ in range(WAITING_LISTENERS)))
    longest, connection = 0.0, Connection(port)
    while not loading.done():
        arrived = time.perf_counter()
        await connection.request("GET", "/static/favicon.svg")
        await connection.request("POST", "/api/listeners", body=b"{}")
        longest = max(longest, time.perf_counter() - arrived)
        await asyncio.sleep(PAUSE_SECONDS)
    connection.close()
    await loading
    return time.perf_counter() - started, longest


async def _load_first_sounds(port: int) -> None:
    connections = [Connection(port, timeout=240) for _ in range(4)]
    token = (await connections[0].request("POST", "/api/listeners", body=b"{}"))["token"]
    step = await connections[0].request("GET", "/api/next", token)
    sounds = zip(connections, step["stimuli"], strict=False)
    await asyncio.gather(*(each.request("GET", sound["url"], token) for each, sound in sounds))
    for connection in connections:
        connection.close()
