"""A PostgreSQL server of the test's own, in a temporary folder on a loopback port."""

import contextlib
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PASSWORD = "hunter2-very-secret"


class Server:
    def __init__(self, binaries, folder):
        self._binaries, self._folder = binaries, folder
        self._names = itertools.count(1)
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.name == "posix" and os.geteuid() == 0 else None
        if self._user:
            shutil.chown(folder, self._user)
        (folder / "password").write_text(PASSWORD, encoding="utf-8")
        (folder / "password").chmod(0o644)
        self._call("initdb", "-U", "jig", "-A", "scram-sha-256", "--pwfile=password", "-NE", "UTF8")
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        with (folder / "data" / "postgresql.conf").open("a", encoding="utf-8") as settings:
            settings.write(
                f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\nfsync = off\n"
            )

    def _call(self, program, *arguments):
        subprocess.run(
            [self._binaries / program, "-D", "data", *arguments],
            cwd=self._folder,
            user=self._user,
            stdout=subprocess.DEVNULL,
            check=True,
        )

    def start(self):
        self._call("pg_ctl", "-w", "-l", "log", "start")

    def crash(self):
        """Stop at once, with no checkpoint and no farewell to the clients."""
        self._call("pg_ctl", "-w", "-m", "immediate", "stop")

    def url(self, name, password=PASSWORD):
        return f"postgresql://jig:{password}@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        import psycopg

        name = f"line{next(self._names)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextlib.contextmanager
def running_server(program):
    """Debian keeps the server's programs off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    binaries = Path(program(str(debian[-1]) if debian else "initdb")).parent
    with tempfile.TemporaryDirectory() as folder:
        server = Server(binaries, Path(folder))
        server.start()
        try:
            yield server
        finally:
            with contextlib.suppress(subprocess.CalledProcessError):
                server.crash()
