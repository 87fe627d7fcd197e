"""Pictures, audio examples and video in a study's text."""

import http.client
from contextlib import ExitStack, closing

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from mushra.project import Project
from mushra.steps.markup import Embed, media_paths, to_html
from mushra.web import create_app
from tests.mushra.commands import line_of, mushra, write_audio, write_text
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import edit_study, write_study

FILM = bytes(range(256)) * 4
FILES = {"room.png": b"picture", "clap.wav": b"sound", "walk.MP4": FILM, "plan.svg": b"<svg/>"}


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def shown(html):
    found = BeautifulSoup(html, "html.parser").find_all(["img", "audio", "video"])
    return [each for each in found if not each["src"].endswith("favicon.svg")]


def welcome_urls(app):
    return [each["src"] for each in shown(Listener(app).request("GET", "/").data)]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("media")
    put(folder / "secret", FILES | {"unnamed.png": b"private"})
    text = " ".join(f"![It](secret/{name})" for name in FILES)
    app = create_app(Project.open(write_study(folder, instructions=text)))
    yield app
    app.extensions["experiment"].database.close()


def test_each_file_is_shown_by_its_suffix_and_served_without_a_trace_of_its_name(app):
    page = Listener(app).request("GET", "/").data
    assert [each.name for each in shown(page)] == ["img", "audio", "video", "img"]
    assert b"secret" not in page
    types = ["image/png", "audio/wav", "video/mp4", "image/svg+xml"]
    for url, content, kind in zip(welcome_urls(app), FILES.values(), types, strict=True):
        reply = Listener(app).request("GET", url)
        assert (reply.status, reply.data, reply.headers["Content-Type"]) == (200, content, kind)
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert {"sandbox", "default-src 'none'"} <= set(
            reply.headers["Content-Security-Policy"].split("; ")
        )
        assert not {"ETag", "Last-Modified", "Content-Disposition"} & set(reply.headers)


@pytest.mark.parametrize(
    "path",
    ["secret/room.png", "media/secret/unnamed.png", "media/../study.yaml", "media/" + "0" * 32],
)
def test_nothing_else_is_served(app, path):
    assert Listener(app).request("GET", f"/{path}").status == 404


@pytest.mark.parametrize(
    ("asked", "status", "span", "content"),
    [
        ("bytes=0-1", 206, "bytes 0-1/1024", FILM[:2]),
        ("bytes=1000-", 206, "bytes 1000-1023/1024", FILM[1000:]),
        ("bytes=300-9999", 206, "bytes 300-1023/1024", FILM[300:]),
        ("bytes=-10", 206, "bytes 1014-1023/1024", FILM[-10:]),
        ("bytes=-9999", 206, "bytes 0-1023/1024", FILM),
        ("bytes=0-1,5-6", 200, None, FILM),
        ("nonsense", 200, None, FILM),
        ("bytes=1024-", 416, "bytes */1024", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_player_can_seek(app, asked, status, span, content):
    with app.test_client().get(welcome_urls(app)[2], headers={"Range": asked}) as reply:
        assert (reply.status_code, reply.headers.get("Content-Range")) == (status, span)
        assert content in (None, reply.data)


def test_paused_videos_hold_no_thread_that_a_save_needs(tmp_path):
    with (tmp_path / "walk.mp4").open("wb") as file:
        file.write(FILM)
        file.truncate(100_000_000)
    study = write_study(tmp_path, instructions="![](walk.mp4)")
    with Server(study) as server, ExitStack() as paused:
        [url] = welcome_urls(server.url)
        for _ in range(40):
            viewer = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
            paused.enter_context(closing(viewer)).request("GET", url, None, {"Range": "bytes=3-"})
            reply = paused.enter_context(viewer.getresponse())
            assert (reply.status, reply.read(4)) == (206, FILM[3:7])
        assert len(Listener(server.url).start().finish()) == 2


def test_every_text_of_a_study_shows_its_media_behind_a_proxy(start_app, tmp_path):
    places = ["welcome", "consent", "level", "page", "task", "item", "break", "end"]
    put(tmp_path, {f"{place}.png": place.encode() for place in places})
    text = {place: f"Look: ![]({place}.png)" for place in places}
    path = write_study(
        tmp_path,
        instructions=text["welcome"],
        consent=text["consent"],
        level=text["level"],
        order=[{"text": text["page"]}, "one", "two"],
        tasks={"overall": text["task"]},
        breaks={"every": 1, "text": text["break"]},
        end=text["end"],
    )
    edit_study(path, lambda study: study["items"]["one"].update(instructions=text["item"]))
    listener = Listener(app := start_app(public_url="https://example.org/lab/test/")).start()
    steps = [*listener.finish(), listener.next()]
    parts = [part for step in steps for part in (step.get("task", {}), step)]
    urls = welcome_urls(app) + [e["src"] for part in parts for e in shown(part.get("html") or "")]
    assert all(url.startswith("/lab/test/media/") for url in urls)
    assert [listener.request("GET", url).data.decode() for url in dict.fromkeys(urls)] == places


def test_addresses_are_alike_in_every_worker_and_differ_between_runs(start_app, tmp_path):
    put(tmp_path, FILES)
    first = welcome_urls(start_app(instructions="![](room.png)"))
    assert welcome_urls(start_app()) == first
    put(tmp_path, {"room.png": b"another"})
    redrawn = welcome_urls(start_app())
    assert len({*first, *redrawn, *welcome_urls(start_app(tmp_path / "other.sqlite3"))}) == 3


@pytest.mark.parametrize(
    "typed",
    [
        "Bilder/große Halle (1).png",
        "<Bilder/große Halle (1).png>",
        "Bilder/gro%C3%9Fe%20Halle%20%281%29.png",
        "bilder\\GROßE halle (1).PNG",
        '<./Bilder/große Halle (1).png> "A title"',
    ],
)
def test_a_path_as_people_type_it(start_app, tmp_path, typed):
    put(tmp_path, {"Bilder/große Halle (1).png": b"hall"})
    app = start_app(instructions=f"![A hall]({typed})")
    assert [Listener(app).request("GET", url).data for url in welcome_urls(app)] == [b"hall"]


def test_code_and_links_are_not_media():
    text = "`![a](a b.png)` [b](b.png) \\![c](c.png) ![d][plan] | ![e](e.png)\n\n[plan]: d.svg"
    assert media_paths(text) == ("d.svg", "e.png")


@given(st.text("ab \"<>&='()/\\"), st.sampled_from(["img", "audio", "video"]))
def test_the_words_in_brackets_stay_text(words, tag):
    html = to_html(f'![x" onerror="{words}<script>x](a.png)', lambda _: Embed(tag, "/media/1"))
    page = BeautifulSoup(html, "html.parser")
    assert {each.name for each in page.find_all()} == {"p", tag}
    assert "onerror" not in page.find(tag).attrs


def test_a_file_that_cannot_be_shown_is_named_and_stops_nothing(start_app, tmp_path, caplog):
    faults = {
        "rooom.png": "does not exist. Did you mean 'room.png'?",
        "https://example.org/far.png": "is a web address, which is never fetched. Download it",
        "//example.org/near.png": "is a web address",
        "data:image/png;base64,AAAA": "Save it as a file",
        "page.html": "Convert it to one of png, ",
        "huge.jpg": "has 20.1 MB, over the limit of 20 MB",
        "empty.mp3": "is empty",
    }
    put(tmp_path, {"room.png": b"x", "page.html": b"<script>", "empty.mp3": b"", "huge.jpg": b""})
    with (tmp_path / "huge.jpg").open("wb") as file:
        file.truncate(20_100_000)
    write_audio(tmp_path, "a.wav", "b.wav")
    text = (
        "items:\n  one: {reference: a.wav, conditions: {opus: b.wav}}\ninstructions: |\n  Hello\n"
    )
    text += "".join(f"  ![]({path})\n" for path in faults)
    result = mushra("check", write_text(tmp_path / "study.yaml", text))
    assert result.exit_code == 0
    for path, cure in faults.items():
        place = f"study.yaml, line {line_of(text, path)}: "
        [warning] = [line for line in result.output.splitlines() if place in line]
        assert warning.startswith("Warning")
        assert cure in warning

    page = Listener(start_app()).request("GET", "/").data
    assert (b"Hello" in page, b"example.org" in page, shown(page)) == (True, False, [])
    assert "rooom.png" in caplog.text
