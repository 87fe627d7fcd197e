"""What a listener could find in the browser's developer tools."""

import re
from collections import Counter, defaultdict

import pytest

from tests.browser.listening import button, go_on, rate, start
from tests.browser.trials import begin, hear, press_enter

SECRETS = ["secret-item", "secret-codec", "secret-rival", "lowpass", "anchor", ".wav"]
STUDY = {"item_names": SECRETS[:1], "conditions": SECRETS[1:3], "anchors": ["lowpass-3500"]}


def take_trial(page, url):
    """Everything that the browser got and kept, with the audio replies apart."""
    replies = []
    page.on("response", lambda reply: replies.append(reply))
    start(page, url)
    rate(page, A=100, B=1, C=2, D=3)
    seen = [page.content(), page.evaluate("JSON.stringify(localStorage)")]
    go_on(page)
    for reply in replies:
        if "/static/" not in reply.url:
            seen += [reply.url, str(reply.all_headers()), reply.body().decode("latin-1")]
    return "\n".join(seen).casefold(), [reply for reply in replies if "/api/audio/" in reply.url]


def test_nothing_that_reaches_the_browser_tells_the_stimuli_apart(new_page, serve_study):
    site = serve_study(**STUDY)
    seen, audio = take_trial(new_page(), site.url)
    assert "overall quality" in seen
    assert [secret for secret in SECRETS if secret in seen] == []

    assert len({reply.url for reply in audio}) == len({reply.body() for reply in audio}) == 5
    assert len({(len(reply.url), len(reply.body())) for reply in audio}) == 1
    headers = defaultdict(set)
    for reply in audio:
        for name, value in reply.all_headers().items():
            headers[name].add(value)
    assert {name for name, values in headers.items() if len(values) > 1} <= {"date"}

    _, second_audio = take_trial(new_page(), site.url)
    assert not {reply.url for reply in audio} & {reply.url for reply in second_audio}


def test_the_two_references_start_alike_as_the_manual_warns(page, serve_study):
    _, audio = take_trial(page, serve_study(**STUDY).url)
    starts = Counter(reply.body()[:2000] for reply in audio)
    assert sorted(starts.values()) == [1, 1, 1, 2]


def test_the_sliders_differ_only_in_their_letters(page, serve_study):
    start(page, serve_study(**STUDY).url)
    button(page, "Play reference").click()
    lanes = [lane.inner_html() for lane in page.locator(".lane:not(.head)").all()]
    assert len(lanes) == 4
    assert len({re.sub(r"\b[A-D]\b", "", lane) for lane in lanes}) == 1


def test_the_waveform_never_changes_with_the_stimulus(page, serve_study):
    start(page, serve_study(**STUDY).url)
    shapes = set()
    for name in ["reference", *"ABCD"]:
        button(page, f"Play {name}").click()
        shapes.add(page.locator(".waveform path").first.get_attribute("d"))
    (shape,) = shapes
    assert len(set(re.findall(r"V([\d.]+)", shape))) > 10


def test_there_is_no_waveform_without_an_open_reference(page, serve_study):
    start(page, serve_study(**STUDY, player={"open_reference": False}).url)
    button(page, "Play A").click()
    shape = page.locator(".waveform path").first.get_attribute("d")
    assert len(set(re.findall(r"V([\d.]+)", shape))) == 1


@pytest.mark.parametrize(
    ("test", "letters", "answer"), [("abx", "abx", "1"), ("bs1116", "abc", "End b End")]
)
def test_a_page_is_the_same_whichever_signal_is_served_twice(
    page, serve_study, test, letters, answer
):
    site = serve_study(test=test, item_names=["one"], conditions=["opus"], repeats=20)
    replies, asked = [], []
    page.on("response", lambda reply: "/api/" in reply.url and replies.append(reply))
    page.on("request", lambda request: "/api/audio/" in request.url and asked.append(request.url))
    begin(page, site.url)
    pages = {}
    while len(pages) < 2:
        heard = [hear(page, letter) for letter in letters]
        # Only the playhead and the clock move.
        html = page.locator(".panel").inner_html()
        pages[heard[0] == heard[2]] = re.sub(r"left: [\d.]+%|[\d.]+ /", "", html)
        for key in answer.split():
            page.keyboard.press(key)
        assert press_enter(page)
    assert pages[True] == pages[False]

    steps = [reply.json() for reply in replies if reply.url.endswith("/next")]
    urls = [
        url for s in steps for url in [s["reference"], *(x["url"] for x in s["stimuli"])] if url
    ]
    lettered = [stimulus["url"] for step in steps for stimulus in step["stimuli"]]
    paths = [url.removeprefix(site.url[:-1]) for url in asked]
    assert [path for path in paths if path in lettered] == lettered
    files = [reply.body() for reply in replies if reply.url.endswith(tuple(urls))]
    assert len(set(files)) == len(urls)
    assert len(set(map(len, files))) == 1
