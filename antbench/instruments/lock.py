"""One program at a time on an instrument, however its address is spelled.

The operating system holds the locks, so a program that crashes leaves none behind.
"""

import contextlib
import hashlib
import ipaddress
import os
import re
import socket
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import filelock

from antbench.config.bench import REPLAY
from antbench.errors import StationError
from antbench.instruments.links.deadline import within
from antbench.instruments.links.resources import adapter_address, serial_port

_LAN = re.compile(r"tcpip\d*::(\[.+\]|[^:]+)(?:::(?!instr$)([^:]+))?(?:::instr|::socket)?")
_MAIN_ENDPOINTS = re.compile(r"inst0?|hislip0?(,\d+)?|5025|5024|5001|5555")
"""Ways into one LAN instrument. Any other port or address is another device on that host."""
_LOOKUP_S = 1.5


@contextlib.contextmanager
def locked(resources: Iterable[str]) -> Iterator[None]:
    real = [resource for resource in resources if resource and not resource.startswith(REPLAY)]
    by_name = {name: resource for resource in real for name in names_of(resource)}
    with contextlib.ExitStack() as held:
        for name, resource in sorted(by_name.items()):
            try:
                held.enter_context(_lock_for(name).acquire(timeout=0.2))
            except filelock.Timeout:
                raise StationError(
                    f"{resource} is in use by another antbench program, such as `antbench serve` "
                    "or a jig. Stop that one first: two would spoil each other's measurements."
                ) from None
            except OSError as error:
                raise StationError(
                    f"Cannot lock {resource} against other programs: {error}."
                ) from error
        yield


def names_of(resource: str) -> set[str]:
    """Two resources that share one of these reach the same instrument, or GPIB adapter."""
    resource = resource.strip()
    if behind := adapter_address(resource):
        resource = behind.adapter
    if port := serial_port(resource):
        is_path = port.startswith("/")
        return {os.path.realpath(port) if is_path else port.upper().removeprefix("\\\\.\\")}
    if lan := _LAN.fullmatch(resource.lower()):
        endpoint = "" if _MAIN_ENDPOINTS.fullmatch(lan[2] or "inst0") else lan[2]
        return {f"{host} {endpoint}" for host in _hosts(lan[1].strip("[]"))}
    interface, *fields = resource.lower().removesuffix("::instr").split("::")
    fields = [str(int(f, 16)) if re.fullmatch(r"0x[\da-f]+", f) else f for f in fields]
    # After a USB instrument's serial number comes an interface number that may be left out.
    return {" ".join([re.sub(r"(?<=\D)0$", "", interface), *fields[:3]])}


def _hosts(host: str) -> set[str]:
    if host == "localhost":
        return {host}
    try:
        return {"localhost" if ipaddress.ip_address(host).is_loopback else host}
    except ValueError:
        pass
    try:
        return {host, *_hosts(within(_LOOKUP_S, lambda: socket.gethostbyname(host)))}
    except (OSError, UnicodeError):
        return {host}


def _lock_for(name: str) -> filelock.BaseFileLock:
    folder = Path(tempfile.gettempdir()) / "antbench-locks"
    with contextlib.suppress(FileExistsError):
        folder.mkdir()
        # Every user of this computer must be able to take the same locks.
        folder.chmod(0o777)
    digest = hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:24]
    return filelock.FileLock(folder / f"{digest}.lock", mode=0o666, thread_local=False)
