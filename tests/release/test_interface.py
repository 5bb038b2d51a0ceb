import pytest

from tests.release.interface import interface, pinned


@pytest.fixture(scope="module")
def offered():
    return interface()


def test_nothing_that_was_released_is_gone(offered):
    made_optional = {line.replace("=)", ")") for line in offered if line.startswith("python ")}
    assert sorted(pinned() - offered - made_optional) == []


def test_all_that_is_offered_is_pinned(offered):
    assert sorted(offered - pinned()) == [], "Pin it: python -m tests.release.interface"
