"""`antbench compare` with a [design] on 1000 files, beside a scikit-rf script that reads them."""

import compileall
import sys
import tempfile
from pathlib import Path

from analyze import SCRIPT, fastest, show, write_lot

import antbench

# Some of the boards fail, which the exit code would tell.
COMPARE = """
from antbench.cli.main import main
try:
    main()
except SystemExit as stop:
    raise SystemExit(stop.code not in (0, 1))
"""


def main() -> int:
    compileall.compile_dir(Path(antbench.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        lot = write_lot(Path(scratch, "lot"), 1000)
        antbench.design_patch(freq="2.44GHz", out=scratch, force=True)
        command = ("-c", COMPARE, "compare", lot, "--target", Path(scratch, "target.toml"))
        script, ours = fastest(3, ("-c", SCRIPT, lot), command)
    detail = f"{ours.seconds:.2f} s / {script.seconds:.2f} s"
    return 0 if show("1000 files, time / script's", ours.seconds / script.seconds, 1, detail) else 1


if __name__ == "__main__":
    sys.exit(main())
