"""A recording as something that can be asked: each reply is found by its query.

Settings mark the passing of time. A query gets the reply recorded since the last setting that was
sent, else the one before it, else the first after it. A reading is given once, in its order.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from antbench.instruments.links.shell import PROMPT

Event = dict[str, Any]
Exchange = tuple[Event, list[Event]]
"""A write, and all that followed it before the next."""

_IDENTIFY, _NEXT_ERROR = b"*IDN?", b"SYST:ERR?"
_FIELDS = re.compile(rb"""(?:[^;'"]|'[^']*'|"[^"]*")+""")
_READING = re.compile(
    rb"(?!.*(?:FREQ:DATA|STIM|FORM:DATA))\S*(?:READ|FETC|MEAS|DATA|MARK\d*:[XY])[^ ]*\?"
    rb"|.*OUTPDATA|scan|data [01]|\x18\x30"
)
_NUMBERS = re.compile(rb"(?![01]$)[-+.\de ]+(?: ?DBM)?", re.IGNORECASE)
_SHELL_MARK = re.compile(rb"version \d+")
_NOT_RECORDED = b'-113,"Undefined header; not in the recording"'
# How many recorded settings a newer driver may leave out in a row.
_MAX_SKIPPED = 3


class Diverged(Exception):
    """The replay asks for another measurement than the one recorded."""

    def __init__(self, recorded: "Turn | None") -> None:
        super().__init__(
            f"has {recorded.sent[:80]!r} at line {recorded.line}" if recorded else "ends"
        )


@dataclass(eq=False)
class Turn:
    sent: bytes
    line: int
    events: list[Event]
    kind: Literal["setting", "query", "reading"] = "query"
    used: bool = False

    @property
    def reply(self) -> bytes:
        return b"".join(event.get("read", b"") for event in self.events)

    @property
    def is_whole(self) -> bool:
        return bool(self.events) and "read" in self.events[-1]


class Transcript:
    def __init__(self, exchanges: Sequence[Exchange], from_line: int) -> None:
        """Everything before `from_line` has been played already."""
        replies = [(write["write"], Turn(b"", 0, after).reply) for write, after in exchanges]
        self._is_shell = any(reply.endswith(PROMPT) for _, reply in replies)
        self._is_grbl = any(reply.endswith(b"ok\r\n") for _, reply in replies)
        named = [r for sent, r in replies if sent.strip() == _IDENTIFY and r.endswith(b"\n")]
        self._identity = b"" if self._is_shell or not named else named[0].splitlines(True)[-1]
        self._turns = [turn for exchange in exchanges for turn in self._split(*exchange)]
        self._return_late_replies()
        for turn in self._turns:
            turn.kind, turn.used = self._kind(turn), turn.line < from_line
        self._now = sum(turn.used for turn in self._turns)
        self._errors: list[bytes] = []

    def answer(self, data: bytes) -> list[Event]:
        """What followed `data` in the recording, or would have."""
        answers = [self._answer(command) for command in self._commands(data)]
        events = [event for answer in answers for event in answer]
        if self._identity and sum(map(bool, answers)) > 1 and all("read" in e for e in events):
            fields = (Turn(b"", 0, answer).reply.strip() for answer in answers if answer)
            return _said(b";".join(fields) + b"\n")
        return events

    def _answer(self, sent: bytes) -> list[Event]:
        if self._identity and sent in (_IDENTIFY, _NEXT_ERROR, b"*CLS"):
            return self._housekeeping(sent)
        same = [turn for turn in self._turns if turn.sent == sent]
        if not same or (self._is_shell and _SHELL_MARK.fullmatch(sent)):
            return self._unrecorded(sent)
        if any(turn.kind == "reading" for turn in same):
            if turn := next((each for each in self._turns[self._now :] if each in same), None):
                return self._play(turn)
            raise Diverged(None)
        if all(turn.kind == "setting" for turn in same):
            return self._setting(sent, same)
        if turn := next((each for each in self._ahead(0) if each.sent == sent), None):
            turn.used = True
            return turn.events
        whole = [turn for turn in same if turn.is_whole]
        if whole and (word := self._word_set_since(whole[-1])):
            return _said(word + b"\n")
        earlier = [turn for turn in self._turns[: self._now] if turn in whole]
        repeated = [turn for turn in whole if turn.used or turn in earlier][-1:] or whole[:1]
        return _said(repeated[0].reply) if repeated else self._unrecorded(sent)

    def _word_set_since(self, query: Turn) -> bytes:
        """For a newer driver that reads back a choice that the recorded one only set."""
        since = self._turns[self._turns.index(query) + 1 : self._now] if self._identity else []
        settings = (turn.sent.partition(b" ") for turn in reversed(since))
        word = next((value for header, _, value in settings if header + b"?" == query.sent), b"")
        return word if word.isalpha() else b""

    def _setting(self, sent: bytes, same: list[Turn]) -> list[Event]:
        before = [t for t in self._turns[: self._now] if _header(t.sent) == _header(sent)]
        is_repeat = bool(before) and before[-1].sent == sent
        for turn in self._ahead(0 if is_repeat else _MAX_SKIPPED):
            if turn.sent == sent:
                return self._play(turn)
        return _said(next((t.reply for t in same if t.is_whole), b""))

    def _unrecorded(self, sent: bytes) -> list[Event]:
        if self._is_shell and (not sent or _SHELL_MARK.fullmatch(sent)):
            return _said(sent + b"\r\n" + PROMPT)
        header, _, value = sent.partition(b" ")
        coming = [turn for turn in self._turns[self._now :] if not turn.used]
        reading = next((i for i, turn in enumerate(coming) if turn.kind == "reading"), -1)
        for turn in coming[: reading + 1] + [t for t in coming[:1] if t.reply]:
            if _header(turn.sent) == header and _NUMBERS.fullmatch(value):
                raise Diverged(turn)
        if self._is_shell:
            refusal = b"" if sent in (b"pause", b"resume") else header + b"?\r\n"
            return _said(sent + b"\r\n" + refusal + PROMPT)
        if not self._identity:
            return _said(b"ok\r\n" if self._is_grbl and sent.endswith(b"\n") else b"")
        if sent == b"*OPC?":
            return _said(b"1\n")
        if b"?" in sent:
            self._errors.append(_NOT_RECORDED)
            return []
        # The same setting in other words stands in for the recorded one.
        last = [*self._ahead(0)][-1:]
        if last and last[0].kind == "setting" and _header(last[0].sent) == header:
            self._play(last[0])
        return []

    def _housekeeping(self, sent: bytes) -> list[Event]:
        """Drivers differ most in how often they send these, so they mark no time."""
        if sent == b"*CLS":
            self._errors.clear()
            return []
        if sent == _IDENTIFY:
            return _said(self._identity)
        if self._errors:
            return _said(self._errors.pop(0) + b"\n")
        for turn in self._ahead(0):
            if turn.sent == sent:
                turn.used = True
                return turn.events
            if turn.sent != _IDENTIFY and not turn.is_whole:
                break
        return _said(b'0,"No error"\n')

    def _ahead(self, skipped: int) -> Iterator[Turn]:
        """Unused turns up to the next reading, or up to the setting after `skipped` others."""
        for turn in self._turns[self._now :]:
            if not turn.used:
                yield turn
                skipped -= turn.kind == "setting"
                if turn.kind == "reading" or skipped < 0:
                    return

    def _play(self, turn: Turn) -> list[Event]:
        turn.used, self._now = True, self._turns.index(turn, self._now) + 1
        return turn.events

    def _commands(self, data: bytes) -> list[bytes]:
        if self._identity:
            return [command.strip().lstrip(b":") for command in _FIELDS.findall(data.strip())]
        return data.removesuffix(b"\r").split(b"\r") if self._is_shell else [data]

    def _split(self, write: Event, after: list[Event]) -> list[Turn]:
        turns = [Turn(sent, write["line"], []) for sent in self._commands(write["write"])]
        turns = [turn for turn in turns if turn.sent != b"*CLS"]
        asking = [turn for turn in turns if self._identity and b"?" in turn.sent] or turns[-1:]
        lines = Turn(b"", 0, after).reply.splitlines() if len(asking) > 1 else []
        fields = [field for line in lines for field in _FIELDS.findall(line)]
        if len(fields) == len(asking):
            for turn, field in zip(asking, fields, strict=False):
                turn.events = _said(field + b"\n")
        elif asking:
            asking[0].events = after
        return turns

    def _return_late_replies(self) -> None:
        """The reply to an optional query is read after the *IDN? that follows it."""
        for query, turn in zip(self._turns, self._turns[1:], strict=False):
            late = turn.reply.removesuffix(self._identity) if turn.sent == _IDENTIFY else b""
            if late and late != turn.reply and not query.reply:
                query.events = _said(late)

    def _kind(self, turn: Turn) -> Literal["setting", "query", "reading"]:
        if _READING.match(turn.sent):
            return "reading"
        if self._identity:
            return "query" if b"?" in turn.sent or turn.reply else "setting"
        says_nothing = turn.reply in (b"", b"ok\r\n", turn.sent + b"\r\n" + PROMPT)
        is_mark = self._is_shell and (not turn.sent or _SHELL_MARK.fullmatch(turn.sent))
        return "setting" if (says_nothing or b" " in turn.sent) and not is_mark else "query"


def _header(sent: bytes) -> bytes:
    return sent.partition(b" ")[0]


def _said(reply: bytes) -> list[Event]:
    return [{"read": reply}] if reply else []
