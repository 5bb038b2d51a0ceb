"""An option that is one of a few words."""

from collections.abc import Sequence
from typing import TypeVar

from antbench.errors import InputError

_Word = TypeVar("_Word", bound=str)


def choose(typed: str, words: Sequence[_Word], option: str) -> _Word:
    for word in words:
        if word == str(typed).strip().lower():
            return word
    raise InputError(f"The {option} is one of {', '.join(words)}, not '{typed}'.")
