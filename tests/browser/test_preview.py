"""`mushra preview` as an author uses it."""

import pytest
import soundfile as sf
from playwright.sync_api import expect

from tests.browser.layout import assert_fits
from tests.servers import Server
from tests.studies import RATE, edit_study, tone, write_study


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def previewed(tmp_path, page):
    tasks = {"quality": {"test": "mos", "trials_per_listener": 1}, "audible": {"test": "abx"}}
    keys = {"consent": "May we?", "recruiting": {"access": "invitation"}, "tasks": tasks}
    end = {"redirect": "https://example.org/paid", "early": {"declined": {"code": "NO-THANKS"}}}
    path = write_study(tmp_path, seconds=0.3, task_order="fixed", end=end, **keys)
    server = Server(path)
    server.arguments = ["preview", str(path)]
    with server:
        page.goto(server.url)
        yield path
        page.close()
        server.stop()


def test_an_author_jumps_about_and_nothing_is_stored(previewed, page, assert_accessible):
    before = files_in(previewed.parent)
    bar = page.get_by_role("complementary", name="Preview")
    expect(page.get_by_role("button", name="Start")).to_be_visible()
    bar.get_by_label("Following step").click()
    expect(page.get_by_role("heading", name="Consent")).to_be_visible()

    bar.get_by_label("Show names").check()
    for item in ("one", "two"):  # a listener gets only one of them
        bar.get_by_label("Go to an item").select_option(index=["one", "two"].index(item) + 1)
        expect(bar.locator("#preview-step option:checked")).to_have_text(f"Trial 1: {item}")
        expect(bar.get_by_label("Conditions")).to_contain_text("A: ")
    bar.get_by_label("Go to an item").select_option(index=3)
    expect(bar.get_by_label("Conditions").get_by_role("listitem")).to_have_count(3)
    expect(bar.get_by_label("Conditions")).to_contain_text("reference")
    assert_fits(page)
    assert_accessible(page)

    bar.get_by_label("Language").select_option("de")
    expect(page.locator("html")).to_have_attribute("lang", "de")
    expect(page.get_by_role("heading", name="audible")).to_be_visible()
    bar.get_by_label("Go to a step").select_option("declined")
    expect(page.get_by_text("NO-THANKS")).to_be_visible()
    bar.get_by_label("Go to a step").select_option("finished")
    expect(page.locator("main .seal")).to_be_visible()
    assert "example.org" not in page.content()
    expect(bar).to_contain_text("nothing is stored")
    bar.get_by_label("Go to a step").select_option("welcome")
    expect(page.locator("#start")).to_be_visible()
    assert files_in(previewed.parent) == before


def test_the_page_follows_the_study_and_its_audio(previewed, page, assert_accessible):
    bar = page.get_by_role("complementary", name="Preview")
    bar.get_by_label("Go to a step").select_option("0")
    expect(page.get_by_text("May we?")).to_be_visible()
    edit_study(previewed, {"consent": "May we, please?"})
    expect(page.get_by_text("May we, please?")).to_be_visible()

    edit_study(previewed, {"repets": 2})
    expect(bar).to_contain_text("Did you mean 'repeats'?")
    assert_accessible(page)
    edit_study(previewed, lambda study: study.pop("repets"))
    expect(page.get_by_text("May we, please?")).to_be_visible()

    sf.write(previewed.parent / "audio/0-1.wav", 0 * tone(300, 0.3), RATE)
    expect(bar).to_contain_text("silent")
