"""Messages that were written for the command line, with the page's controls for its flags."""

import re

from antbench.analysis.trace import Trace

_CHANGES = (
    (r"--cable auto found", "The automatic search found"),
    (r" with --cable or --cable-loss", ""),
    (r"(try|use) --cable( auto)?", "take the cable out"),
    (r", or use sweep --refine", ""),
    (r"add --port-extension", "give its delay too"),
    (r"give that as --cable FILE", "choose that under Cable"),
    (r"state its loss with --cable-loss", "type its loss there"),
    (r", with --cable-end open or --cable-end short", " under Its end"),
    (r"with `antbench calibrate`", "under Calibrate"),
    (r"with --through", "with the through"),
)


def in_page_words(message: str) -> str:
    if "--" in message or "`" in message:
        for flag, words in _CHANGES:
            message = re.sub(flag, words, message)
    return message


def about_this_sweep(error: Exception, trace: Trace) -> str:
    """A live sweep has no file name, and is otherwise called by its analyser's whole identity."""
    message = str(error).replace(trace.origin.name, "this sweep")
    return in_page_words(re.sub("^this", "This", message))
