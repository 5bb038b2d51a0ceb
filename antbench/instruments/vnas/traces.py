"""Getting a trace for each wanted parameter without disturbing the user's own."""

from collections.abc import Callable, Sequence
from functools import cached_property

from antbench.instruments.links.scpi import Scpi
from antbench.instruments.vnas.dialects import NamedTraces, NumberedTraces

_OURS = "antbench_"


def unquoted(reply: str) -> str:
    return reply.strip("'\" ")


class Named:
    """Adds traces of our own, which no delay, gate or trace arithmetic of the user's can touch."""

    def __init__(self, scpi: Scpi, spelling: NamedTraces) -> None:
        self._scpi, self._spelling = scpi, spelling
        self._users_selection: str | None = None

    def read(self) -> dict[str, str]:
        """Each trace's parameter."""
        fields = unquoted(self._scpi.query(self._spelling.catalogue)).split(",")
        return {
            n.strip(): p.strip().upper() for n, p in zip(fields[::2], fields[1::2], strict=False)
        }

    def provide(self, parameters: Sequence[str]) -> dict[str, str]:
        traces = self.read()
        if self._users_selection is None:
            selected = self._scpi.query_if_known("CALC1:PAR:SEL?") if traces else ""
            self._users_selection = unquoted(selected or "")
        ours = {name: measured for name, measured in traces.items() if _is_ours(name)}
        if {name.upper(): p for name, p in ours.items()} == {
            f"{_OURS}{p}".upper(): p for p in parameters
        }:
            return traces
        for name in ours:
            self._scpi.write(f"CALC1:PAR:DEL '{name}'")
        for parameter in parameters:
            self._scpi.write(f"{self._spelling.define} '{_OURS}{parameter}','{parameter}'")
        self._scpi.check_errors(f"defining {' and '.join(parameters)}")
        return self.read()

    def select(self, parameter: str) -> tuple[str, int]:
        """The command that selects it, and its number where traces have one."""
        return f"CALC1:PAR:SEL '{_OURS}{parameter}'", 0

    def may_be_processed(self, parameter: str) -> bool:
        return False

    def restore(self) -> None:
        if self._users_selection is None:
            return
        traces = self.read()
        for name in filter(_is_ours, traces):
            self._scpi.write(f"CALC1:PAR:DEL '{name}'")
        name = self._users_selection
        if name in traces and not _is_ours(name) and name.isascii() and "'" not in name:
            self._scpi.write(f"CALC1:PAR:SEL '{name}'")


def _is_ours(name: str) -> bool:
    return name.lower().startswith(_OURS)


class Numbered:
    """Uses a trace that measures the parameter, else adds one, else borrows one. Where the user's
    processing could be in its data, one is added whenever there is room."""

    def __init__(
        self, scpi: Scpi, spelling: NumberedTraces, ask: Callable[[Sequence[str]], list[str]]
    ) -> None:
        self._scpi, self._root, self._most, self._ask = scpi, spelling.root, spelling.most, ask
        self._found: dict[str, str] = {}
        self._ours: dict[str, str] = {}
        self._processed = spelling.processed
        self._provided: set[str] = set()

    @cached_property
    def _tells(self) -> bool:
        queries = (f"{self._root}:COUN?", f"{self._root}1:DEF?")
        return all(self._scpi.query_if_known(query) for query in queries)

    def read(self) -> dict[str, str]:
        if not self._tells:
            return self._ours
        count = min(int(self._scpi.query_number(f"{self._root}:COUN?")), 64)
        numbers = [str(index + 1) for index in range(count)]
        replies = self._ask([f"{self._root}{number}:DEF?" for number in numbers])
        return {n: unquoted(reply).upper() for n, reply in zip(numbers, replies, strict=True)}

    def provide(self, parameters: Sequence[str]) -> dict[str, str]:
        traces = self.read() if self._tells else {}
        if self._tells and traces != self._ours:
            # Those that we added stay ours while the user changes only the others.
            added = self._ours.keys() - self._found.keys()
            is_intact = len(traces) == len(self._ours) and all(
                traces[number] == self._ours[number] for number in added
            )
            self._found = {n: p for n, p in traces.items() if not (is_intact and n in added)}
            self._provided.clear()
        self._ours = traces
        missing = [parameter for parameter in parameters if parameter not in traces.values()]
        doubled = [p for p in parameters if p not in self._provided and self.may_be_processed(p)]
        missing += [p for p in doubled if p not in missing][
            : max(self._most - len(traces) - len(missing), 0)
        ]
        for parameter in missing:
            number = str(len(traces) + 1)
            if len(traces) < self._most:
                self._scpi.write(f"{self._root}:COUN {number}")
            else:
                number = next(n for n in reversed(traces) if traces[n] not in parameters)
            self._scpi.write(f"{self._root}{number}:DEF {parameter}")
            traces[number] = parameter
        if missing:
            self._ours = self.read()
            self._scpi.check_errors(f"defining {' and '.join(missing)}")
        self._provided.update(parameters)
        return self._ours

    def may_be_processed(self, parameter: str) -> bool:
        """Whether it is read from one of the user's traces, on a family where that matters."""
        number = self._number_of(parameter)
        return self._processed and (number in self._found or not self._tells)

    def select(self, parameter: str) -> tuple[str, int]:
        number = self._number_of(parameter)
        if number is None:
            raise self._scpi.error(f"defining {parameter}", "this model does not measure it")
        return f"{self._root}{number}:SEL", int(number)

    def restore(self) -> None:
        if not self._found or self._found == self._ours or self.read() != self._ours:
            return
        self._scpi.write(f"{self._root}:COUN {len(self._found)}")
        for number, parameter in self._found.items():
            if self._ours[number] != parameter:
                self._scpi.write(f"{self._root}{number}:DEF {parameter}")

    def _number_of(self, parameter: str) -> str | None:
        return next((n for n in reversed(self._ours) if self._ours[n] == parameter), None)
