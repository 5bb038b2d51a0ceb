"""Targets with a design, and the diagnosis of a sweep against them."""

from functools import cache

from antbench.config.target_text import target_for
from antbench.design.laminates import FR4
from antbench.design.patch.first_guess import first_guess
from antbench.jobs.compare import compare
from tests.support.boards import target_of

PLAIN = 'frequency = "2.44 GHz"\nreturn_loss = 10'


@cache
def designed(feed="proximity"):
    patch = first_guess(FR4.substrate, feed, frequency_hz=2.44e9)
    return target_of(target_for(patch, 2.44e9, eps_r_tolerance=0.2).text)


def diagnosed(trace, target):
    return compare(trace, target).compared[0].diagnosis


def with_patch(patch):
    """The usual limits, whatever the patch is predicted to do."""
    text = target_for(patch).text
    return target_of(PLAIN + text[text.index("\n[design]") :])
