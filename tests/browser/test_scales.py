"""A scale's values and keys in the browser, against exact decimal arithmetic."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.browser.rendering import blank_page

WALK = """async ({ description, keys }) => {
    const { Scale } = await import("/static/listener/trial/scale.js");
    const scale = new Scale(description);
    let score = null;
    return keys.map((key) => {
        score = scale.afterKey({ key, timeStamp: 0 }, score) ?? score;
        return score === null ? null : [JSON.stringify(score), scale.text(score)];
    });
}"""


@pytest.fixture(scope="module")
def walk(browser):
    """The score after each key, as it would be sent and as it is shown."""
    with blank_page(browser, {}) as page:
        yield lambda scale, keys: page.evaluate(WALK, {"description": scale, "keys": keys})


def slider(low, high, step):
    return {"type": "slider", "min": float(low), "max": float(high), "step": float(step)}


def categories(*values):
    points = [{"value": value, "label": "", "text": str(value)} for value in values]
    return {"type": "categories", "min": values[0], "max": values[-1], "step": 1, "points": points}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(-5000, 5000), st.integers(1, 75), st.integers(0, 3), st.integers(1, 60))
def test_every_value_is_an_exact_decimal(walk, low, step, places, steps):
    low, step = Decimal(low).scaleb(-places), Decimal(step).scaleb(-places)
    values = [low + step * index for index in range(steps + 1)]
    scores = walk(slider(low, values[-1], step), ["Home", *["ArrowUp"] * (steps + 1)])
    assert [Decimal(sent) for sent, _ in scores] == [*values, values[-1]]
    assert [Decimal(shown.replace("\N{MINUS SIGN}", "-")) for _, shown in scores[:-1]] == values


@pytest.mark.parametrize(
    ("scale", "keys", "score"),
    [
        (categories(1, 2, 3, 4, 5), "4", 4),
        (categories(1, 2, 3, 4, 5), "4 6 0", 4),
        (categories(1, 2, 3, 4, 5), "ArrowDown", 3),
        (categories(*range(-3, 4)), "- 2", -2),
        (categories(*range(-3, 4)), "- Shift 2", -2),
        (categories(*range(-3, 4)), "- 2 1", 1),
        (categories(*range(-3, 4)), "- 0", 0),
        (categories(*range(11)), "1 0", 10),
        (categories(*range(11)), "1 ArrowUp 0", 0),
        (categories(0, 1, 2), "1 0", 0),
        (slider(-10, 10, 1), "- 1 0", -10),
        (slider(-10, 10, 2), "4 3", 4),
        (categories(10, 20, 50), "End 1", 50),
        (categories(0.5, 1, 4), "Home ArrowUp ArrowUp", 4),
        (slider(1, 5, 0.1), "End ArrowDown PageDown 4 . 5", 3.9),
        (slider(0, 0.7, 0.7 / 100), "Home ArrowUp", 0.007),
        (slider(0, 1, 0.3333333), "End", 1),
        (slider(0, 100, 1), "7 PageUp", 60),
        (slider(0, 1000, 1), "Home PageUp", 100),
    ],
)
def test_keys_give_the_score_that_they_name(walk, scale, keys, score):
    sent, _ = walk(scale, keys.split())[-1]
    assert float(sent) == score
