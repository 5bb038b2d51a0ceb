"""Every setting of a SCPI analyser that decides its source's level, and the bench's limit on it."""

from collections.abc import Iterator

from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.vnas.dialects import VnaDialect
from antbench.instruments.vnas.panel import Panel, State, reading, same
from antbench.instruments.vnas.traces import unquoted

_ABOVE_LIMIT = "its {} is above this bench's limit, so was not put back"


class SourceLevel:
    def __init__(
        self, scpi: Scpi, dialect: VnaDialect, panel: Panel, port: int, limit_dbm: float
    ) -> None:
        self._scpi, self._dialect, self._panel = scpi, dialect, panel
        self._port, self._limit_dbm = port, limit_dbm
        self.header = dialect.power.format(port=port, other_port=port if port > 1 else "")
        self._power_sweep_dbm: float | None = None

    @property
    def dbm(self) -> float | None:
        """At the antenna's port, if it has a level in dBm now."""
        state = self._panel.state
        if self._preset_dbm(state) is not None:
            return None
        own = self._dialect.port_levels[self._port - 1 : self._port]
        return reading(state.get(own[0] if own and own[0] in self._uncoupled else self.header))

    @property
    def users_dbm(self) -> float | None:
        """The most that the panel's own setting may source."""
        users = self._panel.users
        preset_dbm = self._preset_dbm(users)
        return reading(users.get(self.header)) if preset_dbm is None else preset_dbm

    @property
    def is_unchecked(self) -> bool:
        is_preset = self._preset_dbm(self._panel.state) is not None
        return self._dialect.always_has_level and self.dbm is None and not is_preset

    def known_headers(self) -> list[str]:
        """A level that goes untold for any reason but an unknown header must not pass as absent."""
        dialect, ask = self._dialect, self._scpi.query_if_known
        headers = filter(None, (self.header, dialect.level_mode))
        known = [each for each in headers if ask(f"{each}?", must_tell=dialect.always_has_level)]
        coupling = dialect.level_coupling
        # Each sweep reads every header, so the ports' are left out where they do not matter.
        if dialect.port_levels and same((ask(f"{coupling}?") or "1") if coupling else "0", "0"):
            others = (h for h in (coupling, *dialect.port_levels) if h and h not in known)
            known += [header for header in others if ask(f"{header}?")]
        return known

    def note_power_sweep(self) -> None:
        ends = (reading(self._scpi.query_if_known(f"SOUR1:POW:{e}?")) for e in ("STAR", "STOP"))
        self._power_sweep_dbm = max((dbm for dbm in ends if dbm is not None), default=None)

    def settings(self, level_dbm: float | None, is_asked_for: bool) -> State:
        """For the level that was asked for, or for the limit where the panel's own is above it."""
        panel, mode = self._panel, self._dialect.level_mode
        settings = {} if level_dbm is None else {self.header: number(level_dbm)}
        for header in self._uncoupled:
            if is_asked_for:
                settings[header] = settings[self.header]
            elif (reading(panel.users[header]) or 0) > self._limit_dbm:
                settings[header] = number(self._limit_dbm)
        if level_dbm is not None and mode in panel.state:
            # It is set after the level. It is put back after it too, since a level may end it.
            if self._preset_dbm(panel.state) is not None:
                panel.found.setdefault(mode, panel.state[mode])
            settings[mode] = "MAN"
        return settings

    def withhold(self) -> Iterator[str]:
        """Forget each of the user's settings that would bring back a level above the limit."""
        dialect, found = self._dialect, self._panel.found
        levels = {each: reading(found.get(each)) for each in (*dialect.port_levels, self.header)}
        levels[dialect.level_mode] = self._preset_dbm(found)
        if same(found.get(dialect.output, ""), "1") and same(
            self._panel.state[dialect.output], "0"
        ):
            levels[dialect.output] = self.dbm
        for header, level_dbm in levels.items():
            if level_dbm is not None and level_dbm > self._limit_dbm:
                value, is_mode = found.pop(header), header == dialect.level_mode
                yield _ABOVE_LIMIT.format(f"{value} level" if is_mode else f"{level_dbm:g} dBm")

    def why_no_power_sweep(self) -> str | None:
        """If the user's power sweep may not be put back."""
        if self._power_sweep_dbm is None or self._power_sweep_dbm <= self._limit_dbm:
            return None
        return _ABOVE_LIMIT.format(f"power sweep to {self._power_sweep_dbm:g} dBm")

    def _preset_dbm(self, state: State) -> float | None:
        """The most that it may source in a mode that ignores the level in dBm."""
        mode = unquoted(state.get(self._dialect.level_mode, "")).upper()
        return self._dialect.highest_levels_dbm.get(mode)

    @property
    def _uncoupled(self) -> list[str]:
        coupling, state = self._dialect.level_coupling, self._panel.state
        if coupling and not same(state.get(coupling, "1"), "0"):
            return []
        return [each for each in self._dialect.port_levels if reading(state.get(each)) is not None]
