"""An analyser whose reflections are taken out from behind the cable that the bench file names."""

from dataclasses import replace

from antbench.analysis.removed_cable import CABLE_REFUSED_KEY
from antbench.analysis.trace import Settings, Trace
from antbench.config.cable import Cable
from antbench.errors import InputError
from antbench.instruments.roles import Parameter, SweepSettings, Vna


class VnaBehindCable:
    def __init__(self, inner: Vna, cable: Cable) -> None:
        self.inner, self.identity, self._cable = inner, inner.identity, cable

    def configure(self, settings: SweepSettings) -> None:
        self.inner.configure(settings)

    def sweep(self) -> dict[Parameter, Trace]:
        return {
            name: self.without_cable(trace) if trace.is_reflection else trace
            for name, trace in self.inner.sweep().items()
        }

    def without_cable(self, trace: Trace) -> Trace:
        """A fit can fail on one antenna and work on the next, so that is no fault of the bench."""
        try:
            return self._cable.removed_from(trace)
        except InputError as refusal:
            if not self._cable.is_auto:
                raise
            settings = {**trace.origin.settings, CABLE_REFUSED_KEY: str(refusal)}
            return replace(trace, origin=replace(trace.origin, settings=settings))

    def rf_off(self) -> None:
        self.inner.rf_off()

    def settings(self) -> Settings:
        return self.inner.settings()

    def close(self) -> None:
        self.inner.close()


def with_cable(vna: Vna) -> Vna:
    """The same analyser, with the cable left in its sweeps."""
    return vna.inner if isinstance(vna, VnaBehindCable) else vna
