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
    """Uses a trace that measures the parameter, else adds one, else borrows one."""

    def __init__(
        self, scpi: Scpi, spelling: NumberedTraces, ask: Callable[[Sequence[str]], list[str]]
    ) -> None:
        self._scpi, self._root, self._most, self._ask = scpi, spelling.root, spelling.most, ask
        self._found: dict[str, str] = {}
        self._ours: dict[str, str] = {}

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
            self._found = dict(traces)
        self._ours = traces
        missing = [parameter for parameter in parameters if parameter not in traces.values()]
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
        return self._ours

    def select(self, parameter: str) -> tuple[str, int]:
        number = next((n for n, measured in self._ours.items() if measured == parameter), None)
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
