"""Judging made-up measurements against a target's text."""

import numpy as np

from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.model import make_cut
from antbench.analysis.pattern.polarisation import PolarisationPoint, ellipse_of
from antbench.analysis.verdict.judge import judge
from tests.support.boards import target_of

AT = 'frequency = "2.44 GHz"\n'
BAND = 'start = "2.42 GHz"\nstop = "2.46 GHz"\n'


def judged(text, *measured, **keywords):
    return judge(target_of(text).limits, *measured, **keywords)


def only(text, *measured, **keywords):
    (check,) = judged(text, *measured, **keywords).checks
    return check


def beam(width_deg, plane, hertz=None, angles=None):
    angle = np.arange(-180.0, 180) if angles is None else angles
    level = -12.0412 * (angle / width_deg) ** 2
    return cut_figures(make_cut(f"{plane}-plane", angle, level, plane=plane, frequency_hz=hertz))


def ellipse(ratio_db, hertz):
    return PolarisationPoint(**vars(ellipse_of(10 ** (ratio_db / 20), 1j)), frequency_hz=hertz)
