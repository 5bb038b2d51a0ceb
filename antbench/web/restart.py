"""Taking up the last session's choices, through the same checks as when they were made."""

from collections.abc import Callable, Collection
from typing import TypeVar

from antbench.errors import AntbenchError
from antbench.web import forms
from antbench.web.connections import Connections
from antbench.web.controls import LiveControls
from antbench.web.live.tools import LiveTools
from antbench.web.session import Session

F = TypeVar("F", bound=forms.Form)


def restore_session(
    session: Session,
    named: Collection[str],
    connections: Connections,
    controls: LiveControls,
    tools: LiveTools,
) -> None:
    """What was `named` on the command line stays as it was named."""
    last = session.choices

    def restore(name: str, form: F | None, choose: Callable[[F], object], label: str = "") -> None:
        if form is None:
            return
        try:
            if name in named:
                session.keep(**{name: None})
                return
            choose(form)
        except AntbenchError as error:
            session.report_lost(f"The last session's {name} was not restored. {error}")
            session.keep(**{name: None})
        else:
            if label:
                session.report_restored(label)

    bench = "the simulator" if last.bench and last.bench.simulated else "the instruments"
    restore("bench", last.bench, connections.restore, bench)
    if calibration := controls.carry_calibration_over():
        session.report_restored(calibration)
    target = last.target and (f"the target {last.target.file}" if last.target.file else "no target")
    restore("target", last.target, controls.choose_target, target or "")
    restore("sweep", last.sweep, controls.set_sweep)
    # Not `last`: the cable is dropped above if its calibration was.
    restore("cable", session.choices.cable, controls.cable.choose, "the cable that is taken out")
    restore("simulation", last.simulation, tools.choose_simulation)
    restore("aim", None if "target" in named else last.aim, tools.choose_aim)
