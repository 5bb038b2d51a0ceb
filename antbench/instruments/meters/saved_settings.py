"""Settings that a meter driver changes and puts back."""

from antbench.instruments.links.scpi import Scpi


class SavedSettings:
    def __init__(self, scpi: Scpi, *, can_ask: bool = True) -> None:
        self._scpi, self._can_ask = scpi, can_ask
        self._found: list[str] = []

    def save(self, *commands: str) -> None:
        """Remember what these settings would replace, where the model tells."""
        for header in (command.split()[0] for command in commands if self._can_ask):
            if found := self._scpi.query_if_known(f"{header}?"):
                self._found.append(f"{header} {found}")

    def restore(self) -> None:
        for command in reversed(self._found):
            self._scpi.write(command)
        self._scpi.write("*CLS")
