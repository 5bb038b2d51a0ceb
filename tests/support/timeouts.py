"""Noticing a read that times out on a simulated bench."""

import contextlib

from antbench.instruments.links.transport import LinkTimeout


@contextlib.contextmanager
def watching_timeouts(bench):
    """A list that grows by each timeout of the links that are opened from now on."""
    connect, timeouts = bench.simulator.transport, []

    def watched(read):
        def reading(*arguments):
            try:
                return read(*arguments)
            except LinkTimeout as error:
                timeouts.append(str(error))
                raise

        return reading

    def transport(role):
        link = connect(role)
        link.read_until, link.read_exactly = watched(link.read_until), watched(link.read_exactly)
        return link

    bench.simulator.transport = transport
    yield timeouts
    bench.simulator.transport = connect
