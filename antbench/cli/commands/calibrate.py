"""`antbench calibrate`."""

from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, analyser_options, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.standard_output import FileToWrite
from antbench.cli.terminal import TerminalOperator


@click.command()
@analyser_options
@click.option("--through", is_flag=True, help="Measure a through too, so that S21 is corrected.")
@click.option(
    "--kit", type=PATH, metavar="FILE", help="Take the standards from this file, not as ideal ones."
)
@click.option("--open", type=PATH, metavar="FILE", help="Use this saved raw sweep of the open.")
@click.option("--short", type=PATH, metavar="FILE", help="Use this saved raw sweep of the short.")
@click.option("--load", type=PATH, metavar="FILE", help="Use this saved raw sweep of the load.")
@click.option(
    "--out",
    type=FileToWrite(".json"),
    required=True,
    help=meaning("--out", "It is a calibration file, such as cal.json."),
)
@force_option
@output_options
def command(output: Output, **options: Any) -> None:
    """Calibrate an analyser with open, short, load and through.

    The correction is made on this computer, so the analyser's own stays as it is. A sweep setting
    that is left out stays as it is on the front panel. Three saved sweeps can stand in for the
    analyser.

    \b
    antbench calibrate --bench sim --start 2GHz --stop 3GHz --out cal.json
    antbench sweep --bench sim --calibration cal.json
    antbench calibrate --open open.s1p --short short.s1p --load load.s1p --out cal.json
    """
    from antbench.jobs.calibrate import calibrate
    from antbench.report.calibration import calibration_report

    with TerminalOperator() as operator:
        result = calibrate(operator=operator, **options)
    output.deliver(result, calibration_report(result))
    tell(f"Wrote {options['out']}. Name it with --calibration, or as the vna's `calibration`.")
