"""Pages fit in a wide font and in a narrow one. `fonts.js` starts every page in the wide one."""

FAMILIES = ("Liberation", "DejaVu")


def each_font(page):
    """Shows the page in each family in turn, ending in the wide one."""
    for family in FAMILIES:
        page.evaluate("family => useFonts(family)", family)
        yield family


def each_width(page):
    """Shows the page as on a laptop, and then as on a phone."""
    for width in (1366, 390):
        page.set_viewport_size(page.viewport_size | {"width": width})
        yield width


def assert_fits(page):
    """The page does not scroll sideways."""
    for family in each_font(page):
        width = page.evaluate("document.documentElement.scrollWidth")
        assert width <= page.viewport_size["width"], f"{page.url} is {width} px wide in {family}"
