"""Taking from a simulated model a command that most others have."""

from antbench.instruments.sim.scpi import CommandRefused, ScpiDevice


def refuse(device: ScpiDevice, *headers: str) -> None:
    def undefined(_: str) -> None:
        raise CommandRefused(-113, "Undefined header")

    for header in headers:
        device.on(header, undefined)
