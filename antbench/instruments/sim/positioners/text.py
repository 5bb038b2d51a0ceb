"""A simulated home-made turntable, which speaks as the bench file says that it does."""

from antbench.config.bench import BenchFile, PositionerConnection
from antbench.config.table_texts import TableText
from antbench.instruments.sim.positioners.table import SimulatedTable
from antbench.instruments.sim.world import World

_EXAMPLE = PositionerConnection(
    driver="text", move="MOVE {steps}", position="POS?", stop="STOP", steps_per_degree=100
)


def texts_of(bench: BenchFile) -> PositionerConnection:
    named = bench.instruments.positioner
    return named if named and named.move else _EXAMPLE


class TextTable(SimulatedTable):
    serial = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.connection = texts_of(world.bench)
        if not self.connection.position:
            # Its driver can only take the place where it wakes for 0°.
            self._from = self._to = (0.0, 0.0)

    def receive(self, data: bytes) -> bytes:
        ending = self.connection.line_end.encode("ascii")
        *lines, self._partial = (self._partial + data).split(ending) if ending else (data, b"")
        return b"".join(self.answer(line.decode("latin-1")) for line in lines)

    def answer(self, line: str) -> bytes:
        connection = self.connection
        if line == connection.position:
            return self._say(connection.text("position_reply"))
        if line == connection.stop:
            self.halt()
        if line == connection.stop or line in connection.setup:
            return b""
        target_deg = 0.0 if line == connection.home else self._target_deg(line)
        if target_deg is None:
            return b"ERROR: unknown command\r\n"
        self.go(target_deg, 0.0)
        if not connection.done:
            return b""
        self.await_arrival()
        return self._say(connection.text("done"))

    def _target_deg(self, line: str) -> float | None:
        for key, way in (("move", 1), ("move_back", -1)):
            move = self.connection.text(key)
            if (amount := move.number_in(line)) is not None:
                return move.is_relative * self.angles()[0] + way * amount / self._scale(move)
        return None

    def _say(self, text: TableText) -> bytes:
        amount = self.angles()[0] * self._scale(text)
        line = text.filled(amount) if text.field else text.before
        return f"{line.replace('*', '')}\r\n".encode("latin-1")

    def _scale(self, text: TableText) -> float:
        return self.connection.steps_per_degree or 1 if text.in_steps else 1
