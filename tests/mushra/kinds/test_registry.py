"""Adding a kind of test replaces no built-in one without a word."""

import pytest

from mushra.kinds import KINDS, kind_named, register_kind
from mushra.kinds.mos import MosKind

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def restore_the_kinds():
    before = dict(KINDS)
    yield
    KINDS.clear()
    KINDS.update(before)


def test_it_works_as_a_decorator_and_again_for_the_same_name():
    for _ in range(2):

        @register_kind
        class Effort(MosKind):
            name = "effort"

        assert type(kind_named("Effort")) is Effort
    assert type(kind_named("acr")) is MosKind  # an inherited alias is not taken over


@pytest.mark.parametrize(
    ("keys", "taken"),
    [
        ({}, "mos"),
        ({"name": "MOS"}, "mos"),
        ({"name": "acr"}, "acr"),
        ({"name": "mine", "aliases": ("mos",)}, "mos"),
        ({"name": "mine", "aliases": ("acr",)}, "acr"),
    ],
)
def test_a_built_in_name_is_taken_with_a_warning(keys, taken):
    mine = type("Mine", (MosKind,), keys)
    with pytest.warns(UserWarning, match="built-in kind of test `mos`") as warned:
        register_kind(mine)
    assert warned[0].filename == __file__
    assert type(kind_named(taken)) is mine
    register_kind(mine, replace=True)


def test_a_built_in_kind_is_replaced_on_request_and_can_be_put_back():
    mine = register_kind(type("Mine", (MosKind,), {}), replace=True)
    assert type(kind_named("acr")) is mine
    register_kind(MosKind)
    assert type(kind_named("mos")) is MosKind
