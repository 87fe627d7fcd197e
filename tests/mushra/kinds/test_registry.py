"""Adding a kind of test leaves the built-in ones as they are."""

import pytest

from mushra.errors import MushraError
from mushra.kinds import KINDS, kind_named, register_kind
from mushra.kinds.mos import MosKind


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
    "keys", [{}, {"name": "MOS"}, {"name": "acr"}, {"name": "mine", "aliases": ("mos",)}]
)
def test_a_built_in_name_is_refused(keys):
    with pytest.raises(MushraError, match="built-in kind of test `mos`"):
        register_kind(type("Mine", (MosKind,), keys))
    assert type(kind_named("mos")) is type(kind_named("acr")) is MosKind


def test_a_built_in_kind_is_replaced_on_request_and_can_be_put_back():
    mine = register_kind(type("Mine", (MosKind,), {}), replace=True)
    assert type(kind_named("acr")) is mine
    register_kind(MosKind)
    assert type(kind_named("mos")) is MosKind
