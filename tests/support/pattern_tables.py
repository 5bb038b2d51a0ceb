"""One beam for the tests of pattern tables, and following the flags that a refusal offers."""

import re
import shlex

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files
from tests.support.patterns import beam_db

ANGLE = np.arange(-180.0, 180, 5)
DB = 6 + beam_db(ANGLE)
LINEAR = 10 ** (DB / 10)


def suggested(error):
    """The flags that a refusal offers, as keywords."""
    line = re.search(r"^  (--.*)", str(error), re.MULTILINE)
    words = shlex.split(line[1].replace("=", " ")) if line else []
    return {flag[2:].replace("-", "_"): v for flag, v in zip(words[::2], words[1::2], strict=True)}


def after_asking(file):
    with pytest.raises(InputError, match="first rows are") as refused:
        analyze_pattern(file)
    return analyze_pattern(file, **suggested(refused.value))


def check_sphere(result):
    (sphere,) = result.spheres
    assert (sphere.peak_theta_deg, sphere.peak_phi_deg) == (30, 0)
    assert sphere.directivity_dbi == pytest.approx(files.PEAK_DBI + 0.969, abs=2e-3)
    return sphere
