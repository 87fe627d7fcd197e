from axe_playwright_python.sync_playwright import Axe

from analysis import StudyInfo, analyze
from tests.analysis.synthetic import TRICKY, with_tricky_names


def test_the_report_is_one_file_that_fits_a_phone_and_a_printed_page(new_page, tmp_path):
    results = analyze(with_tricky_names(), study=StudyInfo(title="<i>Title</i>"))
    page, requests = new_page(viewport={"width": 390, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(results.write(tmp_path).as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator("script, b, i").count() == 0
    assert page.locator("h1").inner_text() == "<i>Title</i>"
    assert TRICKY[1] in page.locator("#findings").inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert Axe().run(page).generate_snapshot() == ""
    page.set_viewport_size({"width": 688, "height": 800})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") == 688
