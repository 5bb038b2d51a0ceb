"""Settings that a generator's or a meter's driver changes and puts back."""

import contextlib
from collections.abc import Iterator

from antbench.errors import InstrumentError
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.transport import LinkError


class SavedSettings:
    def __init__(self, scpi: Scpi, *, has_error_queue: bool = True, can_clear: bool = True) -> None:
        self._scpi, self._can_clear = scpi, can_clear
        self.ask = scpi.query_if_known if has_error_queue else scpi.query_unless_ignored
        self.found: dict[str, str] = {}
        """Replies, by the header that both sets and queries each."""

    def save(self, *commands: str) -> None:
        """Remember what these settings would replace, where the model tells. They are put back
        last to first, so name a coupling before the value that ends it."""
        for header in (command.split()[0] for command in commands):
            found = None if header in self.found else self.ask(f"{header}?")
            if found and found.isascii():
                self.found[header] = found

    def restore(self) -> None:
        for header, found in reversed(self.found.items()):
            self._scpi.write(f"{header} {found}")
        if self._can_clear:
            self._scpi.write("*CLS")

    @contextlib.contextmanager
    def restored_on_failure(self) -> Iterator[None]:
        """For a driver's constructor, after whose failure nothing is closed."""
        try:
            yield
        except BaseException as error:
            if not isinstance(error, LinkError):
                with contextlib.suppress(InstrumentError):
                    self.restore()
            raise
