"""A lost instrument in plain words. The system's own text is kept, one click away."""

import re

_SYSTEM_TEXT = re.compile(r"\[(Errno|WinError) |\w+Error\(|VI_ERROR")
_SENTENCE_END = re.compile(r"(?<=[.])\s+(?=[A-Z])")


def text_and_cause(message: str, subject: str = "An instrument") -> tuple[str, str | None]:
    """The advice in a message stays in sight, such as who may open the port."""
    if not _SYSTEM_TEXT.search(message):
        return message, None
    advice = (
        sentence
        for sentence in dict.fromkeys(_SENTENCE_END.split(message)[1:])
        if not (_SYSTEM_TEXT.search(sentence) or sentence.startswith("A second try"))
    )
    return " ".join((f"{subject} does not answer.", *advice)), message
