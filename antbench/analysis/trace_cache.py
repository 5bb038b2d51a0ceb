"""Answers that are kept for as long as the trace they are about."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from antbench.analysis.trace import Trace

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def kept_with_trace(
    function: Callable[Concatenate[Trace, Arguments], Answer],
) -> Callable[Concatenate[Trace, Arguments], Answer]:
    """The verdict, the figures and the diagnosis ask the same questions of one trace.

    An answer must not hold the trace itself, or neither would ever be freed.
    """
    kept: WeakKeyDictionary[Trace, dict[Hashable, Answer]] = WeakKeyDictionary()

    @wraps(function)
    def ask(trace: Trace, /, *args: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        answers, key = kept.setdefault(trace, {}), (args, *keywords.items())
        if key not in answers:
            answers[key] = function(trace, *args, **keywords)
        return answers[key]

    return ask
