import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from analysis import StudyInfo, analyze
from tests.analysis.synthetic import TRICKY, of_kind, votes, with_tricky_names
from tests.analysis.test_measures import measured, rated
from tests.browser.layout import assert_fits, each_font

A4_WITHIN_MARGINS = {"width": 688, "height": 1009}
TOO_WIDE = """[...document.querySelectorAll('table')]
    .filter(table => table.offsetWidth > table.parentElement.clientWidth + 1)
    .map(table => table.getAttribute('aria-labelledby') ?? table.ariaLabel)"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    results = analyze(with_tricky_names(), study=StudyInfo(title="<i>Title</i>"))
    file.write_text(results.html(), encoding="utf-8")
    return file.as_uri()


def test_the_report_is_one_file_that_fits_a_phone_and_a_printed_page(new_page, report):
    page, requests = new_page(viewport={"width": 390, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report)
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator("script, b, i").count() == 0
    assert page.locator("h1").inner_text() == "<i>Title</i>"
    assert TRICKY[1] in page.locator("#findings").inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert_fits(page)
    assert Axe().run(page).generate_snapshot() == ""
    page.set_viewport_size(A4_WITHIN_MARGINS)
    page.emulate_media(media="print")
    assert_fits(page)
    for _ in each_font(page):
        assert page.evaluate(TOO_WIDE) == []


def test_the_answer_comes_first_and_the_rest_is_within_reach(new_page, report):
    page = new_page(viewport={"width": 1280, "height": 800})
    page.goto(report)
    pooled, split = page.locator("#findings img").all()
    for part in (page.locator(".sentence"), page.locator(".ranking"), pooled):
        expect(part).to_be_in_viewport(ratio=0.99)
    page.get_by_label("Split by γ").check()
    assert (pooled.is_visible(), split.is_visible()) == (False, True)

    pairs = page.get_by_role("table", name="First minus second")
    expect(pairs).to_be_hidden()
    page.get_by_role("link", name="Which conditions differ").click()
    expect(pairs).to_be_visible()
    expect(page.get_by_role("link", name="Findings")).to_be_in_viewport()

    page.emulate_media(media="print")
    assert page.evaluate(
        "[...document.querySelectorAll('img, table')].every(e => e.checkVisibility())"
    )
    page.emulate_media(media="screen")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert Axe().run(page).generate_snapshot() == ""
    for width in (1280, 820):
        page.set_viewport_size({"width": width, "height": 800})
        for _ in each_font(page):
            assert page.evaluate(TOO_WIDE) == []


@pytest.mark.usefixtures("blank_figures")
def test_every_kinds_report_is_accessible_and_prints(new_page):
    kinds = ["p835", "bs1116", "abx", "pairs", "cmos"]
    frame = pd.concat(of_kind(test).assign(task=test) for test in kinds)
    page = new_page(viewport=A4_WITHIN_MARGINS)
    page.set_content(analyze(frame, rename={"top": TRICKY[1]}, reference="low").html())
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.locator("script").count() == 0
    assert Axe().run(page).generate_snapshot() == ""
    page.emulate_media(media="print")
    assert_fits(page)
    for _ in each_font(page):
        assert page.evaluate(TOO_WIDE) == []


def test_pages_are_drawn_in_the_fonts_that_the_tests_choose(page, report, serve_study):
    """Fails where a font is not installed, or a style sheet does not take it from `--font`."""
    for url in (report, serve_study().url):
        page.goto(url)
        tools = page.context.new_cdp_session(page)
        tools.send("DOM.enable")
        tools.send("CSS.enable")
        root = tools.send("DOM.getDocument")["root"]["nodeId"]
        title = tools.send("DOM.querySelector", {"nodeId": root, "selector": "h1"})
        for family in each_font(page):
            page.evaluate("document.body.offsetWidth")  # lays the page out
            fonts = tools.send("CSS.getPlatformFontsForNode", title)["fonts"]
            assert [font["familyName"] for font in fonts] == [f"{family} Sans"]


def test_a_phone_gets_narrow_figures_and_the_top_of_a_long_ranking(new_page):
    frame = votes({f"s{n}": 1 + n / 5 for n in range(20)}, listeners=4, items=2)
    page = new_page(viewport={"width": 360, "height": 740})
    page.set_content(analyze(frame, test="mos").html())
    page.evaluate("document.querySelectorAll('.fold').forEach(each => each.open = true)")
    page.wait_for_function("[...document.images].every(image => image.naturalWidth > 0)")
    # Each is shown at about its printed size or larger, so its type stays as it is on paper.
    scales = page.evaluate("[...document.images].map(image => image.width / image.naturalWidth)")
    assert min(scales) > 0.95
    rows = page.locator(".ranking tbody tr:visible")
    expect(rows).to_have_count(10)
    page.get_by_label("Show all 20 conditions").check()
    expect(rows).to_have_count(20)
    assert_fits(page)


def test_the_verdict_on_measures_is_on_the_first_screen_and_leads_to_the_plot(new_page, tmp_path):
    frame = measured(rated(), pesq=(1, 5), stoi=(-1, 9), **{"<b>mine</b>": (1, 20)})
    (tmp_path / "report.html").write_text(analyze(frame).html(), encoding="utf-8")
    page = new_page(viewport={"width": 1280, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    verdict = page.locator(".further", has_text="PESQ follows these listeners best")
    expect(verdict).to_be_in_viewport(ratio=0.99)
    expect(verdict).to_contain_text("<b>mine</b>")
    verdict.get_by_role("link").click()
    expect(page.get_by_role("img", name="against each measure")).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    assert_fits(page)
