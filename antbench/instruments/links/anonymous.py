"""Taking addresses and serial numbers out of a recording, so that it can be shared."""

import re

from antbench.config.bench import REPLAY
from antbench.instruments.links.resources import (
    adapter_address,
    interface_of,
    serial_port,
    socket_address,
)

REMOVED = "REMOVED"
# Said of every simulated device, and what marks its results as simulated.
_NO_SECRET = ("", "0", "SIMULATED", "Not connected")
_SERIAL_QUERIES = re.compile(r"-|DEV:CONN\?|SN", re.IGNORECASE)
_SERIAL_LINE = re.compile(r"^((?:S/?N|Serial[ \w.]*|UID)\s*[:=]\s*)[^\r\n]+", re.I | re.MULTILINE)
_SERIAL_IN_MODEL = re.compile(r"(?<=SynthHD )\d+")
_SHORTEST_REPEAT = 6


def without_serial(identity: str) -> str:
    """The reply to *IDN?, with its third field removed."""
    fields = identity.split(",")
    if len(fields) > 2 and (serial := fields[2].strip()) not in _NO_SECRET:
        fields[2] = fields[2].replace(serial, REMOVED)
    return _SERIAL_IN_MODEL.sub(REMOVED, ",".join(fields))


def without_address(resource: str) -> str:
    """Another resource on the same kind of link, which a replay needs to know."""
    resource = resource.removeprefix(REPLAY)
    if serial_port(resource):
        return "COM0"
    if socket_address(resource):
        return f"TCPIP0::{REMOVED}::0::SOCKET"
    if adapter_address(resource):
        return f"{resource.partition('::')[0]}::{REMOVED}::0::INSTR"
    if "::" not in resource or resource.lower().startswith("visa:"):
        return REMOVED
    protocol = "hislip0::" if "hislip" in resource.lower() else ""
    return f"{interface_of(resource)}0::{REMOVED}::{protocol}INSTR"


class Anonymiser:
    """Follows one connection, and learns its secrets as they pass."""

    def __init__(self, resource: str) -> None:
        self.name = without_address(resource)
        self._resource = resource
        parts = re.split(r"::|,", resource)[1:]
        self._secrets = {p for p in parts if re.search(r"\d|\.", p) and len(p) >= _SHORTEST_REPEAT}
        self._secrets |= set(parts[:1] if interface_of(resource) == "TCPIP" else [])
        self._asked = self._identity = ""

    def written(self, data: bytes) -> bytes:
        self._asked = data.decode("latin-1").strip()
        return data

    def read(self, data: bytes) -> bytes:
        text = data.decode("latin-1")
        # A trace is read by its first byte and the rest, and so is an identity in place of one.
        if self._identity and self._identity[1:] in text:
            self._learn(self._identity.split(",")[2])
            hidden = without_serial(self._identity)
            return text.replace(self._identity[1:], hidden[1:]).encode("latin-1")
        if not (data.isascii() and data.endswith((b"\n", b"> "))):
            return data
        fields = text.split(",")
        # The reply to an optional query follows a *IDN? too, but never the first.
        is_first = not self._identity and len(fields) > 2 and self._asked.upper() == "*IDN?"
        if is_first and re.match(r'[\0"]*[A-Za-z]', text):
            self._identity = text.strip()
            return self.read(data)
        serial = text.splitlines()[0].strip()
        if _SERIAL_QUERIES.fullmatch(self._asked) and serial not in (*_NO_SECRET, self._asked):
            self._learn(serial)
            text = text.replace(serial, REMOVED, 1)
        text = _SERIAL_IN_MODEL.sub(REMOVED, text)
        return self._without_secrets(_SERIAL_LINE.sub(rf"\g<1>{REMOVED}", text)).encode("ascii")

    def message(self, text: str) -> str:
        adapter = adapter_address(self._resource)
        for name in (self._resource, *([adapter.adapter] if adapter else [])):
            text = text.replace(name, self.name).replace(serial_port(name) or name, self.name)
        return self._without_secrets(re.sub(r"\b\d{1,3}(\.\d{1,3}){3}\b", REMOVED, text))

    def _learn(self, serial: str) -> None:
        if serial.strip() not in _NO_SECRET and len(serial.strip()) >= _SHORTEST_REPEAT:
            self._secrets.add(serial.strip())

    def _without_secrets(self, text: str) -> str:
        """A serial number of digits alone could be a reading too, and those stay as they are."""
        for secret in self._secrets:
            if not secret.isdecimal():
                text = re.sub(rf"(?<![A-Za-z\d]){re.escape(secret)}(?![A-Za-z\d])", REMOVED, text)
        return text
