"""Simulated listeners at a human pace, who download every trial's audio."""

import asyncio
import re
import time
from dataclasses import dataclass, field
from random import Random
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks.server_load.client import Connection, trial_body

SECONDS_A_TRIAL = (15, 45)
DASHBOARD_SECONDS = 3
# The page downloads this many files at a time.
CONNECTIONS = 4


@dataclass
class Tally:
    save_seconds: list[float] = field(default_factory=list)
    loading_seconds: list[float] = field(default_factory=list)
    """From arriving until the first trial can be played."""
    downloaded: int = 0
    stayed: int = 0
    """The listeners who were still at it at the end."""
    errors: list[str] = field(default_factory=list)


async def run_crowd(
    port: int, admin_url: str, listeners: int, *, arriving: float, staying: float
) -> Tally:
    """Let the listeners arrive within `arriving` seconds, and all go on for `staying` more."""
    files = sorted(_files_of(f"http://127.0.0.1:{port}/", set()))
    tally, end = Tally(), time.monotonic() + arriving + staying
    crowd = [_listen(port, files, Random(n), arriving, end, tally) for n in range(listeners)]
    await asyncio.gather(*crowd, asyncio.to_thread(_watch, admin_url, end))
    return tally


def _files_of(url: str, found: set[str]) -> set[str]:
    """The path of each script, style sheet and picture that a page loads."""
    with build_opener(ProxyHandler({})).open(url) as reply:
        links = re.findall(r'(?:href=|src=|from )"(\S+\.(?:js|css|svg))"', reply.read().decode())
    for link in (urljoin(url, each) for each in links):
        if urlsplit(link).path not in found:
            found.add(urlsplit(link).path)
            _files_of(link, found)
    return found


def _watch(admin_url: str, end: float) -> None:
    """The experimenter, with the dashboard open."""
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    while time.monotonic() < end:
        with browser.open(admin_url) as page:
            page.read()
            admin_url = page.url
        time.sleep(DASHBOARD_SECONDS)


async def _listen(
    port: int, files: list[str], random: Random, arriving: float, end: float, tally: Tally
) -> None:
    connections = [Connection(port) for _ in range(CONNECTIONS)]
    main = connections[0]
    loaded: set[str] = set()

    async def download(connection: Connection, urls: list[str]) -> None:
        for url in urls:
            size = await connection.request("GET", url, token)
            tally.downloaded += size

    async def load(wanted: list[str]) -> None:
        urls = [url for url in wanted if url not in loaded]
        loaded.update(urls)
        await asyncio.gather(
            *(download(each, urls[n::CONNECTIONS]) for n, each in enumerate(connections))
        )

    try:
        await asyncio.sleep(random.uniform(0, arriving))
        arrived, token = time.perf_counter(), ""
        await main.request("GET", "/")
        await load(files)
        token = (await main.request("POST", "/api/listeners", body=b"{}"))["token"]
        while (step := await main.request("GET", "/api/next", token))["kind"] != "done":
            due = time.monotonic() + random.uniform(*SECONDS_A_TRIAL)
            is_first = len(loaded) == len(files)
            await load([step["reference"], *(each["url"] for each in step["stimuli"])])
            if is_first:  # later ones were loaded during the trial before
                tally.loading_seconds.append(time.perf_counter() - arrived)
            await load(step["preload"])
            await asyncio.sleep(min(due, end) - time.monotonic())
            if due > end:
                tally.stayed += 1
                break
            body = trial_body([stimulus["id"] for stimulus in step["stimuli"]])
            started = time.perf_counter()
            await main.request("PUT", f"/api/steps/{step['id']}", token, body)
            tally.save_seconds.append(time.perf_counter() - started)
    except (OSError, RuntimeError) as error:
        tally.errors.append(repr(error))
    finally:
        for connection in connections:
            connection.close()
