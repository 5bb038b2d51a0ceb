import os
import time

import numpy as np
import pytest
import skrf

from antbench.analysis.reflection.lot import RefusedFile
from antbench.errors import Cancelled, InputError
from antbench.files.sweep.networks import to_network
from antbench.interaction import Operator
from antbench.jobs.analyze import MAX_TRACES_KEPT, analyze, analyze_lot
from antbench.jobs.lots import map_files
from tests.support.sweeps import FREQUENCY_HZ, GAMMA, patch_gamma, save, touchstone

NETWORK = skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=GAMMA, z0=50, name="patch")


def test_a_network_in_and_a_network_out():
    analysis = analyze(NETWORK, z0=75, at=2.44e9)
    assert analysis.at[0].vswr == pytest.approx(75 / 57)
    np.testing.assert_allclose(to_network(analysis.trace).z, NETWORK.z)


@pytest.mark.parametrize(
    "band", ["2.4:2.5GHz", ("2.4GHz", 2.5e9), [2.4e9, 2.5e9], [(2.4e9, 2.5e9)], [[2.4e9, 2.5e9]]]
)
def test_ways_to_give_a_range(band):
    (case,) = analyze(NETWORK, band=band).worst_cases
    assert (case.f_low_hz, case.f_high_hz) == (2.4e9, 2.5e9)


def test_two_ranges_are_not_taken_for_the_ends_of_one():
    assert len(analyze(NETWORK, band=("2.4-2.5GHz", "2.3-2.4GHz")).worst_cases) == 2


def test_mistakes_in_a_call():
    with pytest.raises(TypeError, match="Unknown option bands"):
        analyze(NETWORK, bands="2.4:2.5GHz")
    with pytest.raises(InputError, match="A list is none of these"):
        analyze([1, 2])


def test_the_wrong_kind_of_argument_is_explained(tmp_path):
    result = analyze(save(tmp_path, touchstone()))
    with pytest.raises(InputError, match="takes a trace"):
        to_network(result)
    with pytest.raises(InputError, match="A dict is none of these"):
        analyze_lot([{}])


def test_a_large_lot_keeps_figures_and_spread_but_few_traces(tmp_path):
    gammas = [patch_gamma(resonance_hz=2.4e9 + 1e6 * number) for number in range(60)]
    for number, gamma in enumerate(gammas):
        save(tmp_path, touchstone(gamma), f"{number}.s1p")
    save(tmp_path, touchstone(GAMMA[:5], FREQUENCY_HZ[:5]), "narrow.s1p")
    lot = analyze_lot(tmp_path)
    assert (len(lot.analyses), lot.spread.count) == (61, 60)
    assert 0 < sum(analysis.trace is not None for analysis in lot.analyses) <= MAX_TRACES_KEPT
    spread = [lot.spread.lowest, lot.spread.mean, lot.spread.highest]
    np.testing.assert_allclose(
        spread, [f(np.abs(gammas), axis=0) for f in (np.min, np.mean, np.max)]
    )


def test_progress_and_cancelling():
    class Impatient(Operator):
        done = 0

        def progress(self, task, done, total):
            self.done = done

        def check_cancelled(self):
            if self.done == 2:
                raise Cancelled

    results = map_files(str.upper, list("abcd"), Impatient())
    assert [next(results), next(results)] == ["A", "B"]
    with pytest.raises(Cancelled):
        next(results)


def slow_until_shared(file):
    """The first process dawdles until a second has shown itself."""
    flag, parent, number = file.rsplit("|", 2)
    if os.getpid() != int(parent):
        open(flag, "wb").close()  # noqa: PTH123
    elif not os.path.exists(flag):  # noqa: PTH110
        time.sleep(0.05)
    if int(number) % 100 == 99:
        raise InputError("bad")
    return int(number), os.getpid()


def test_several_processes_keep_the_order_and_the_refusals(tmp_path):
    files = [f"{tmp_path / 'flag'}|{os.getpid()}|{number}" for number in range(1000)]
    results = list(map_files(slow_until_shared, files, processes=2))
    assert results[99::100] == [RefusedFile(file, "bad") for file in files[99::100]]
    numbers, processes = zip(*(r for r in results if not isinstance(r, RefusedFile)), strict=True)
    assert list(numbers) == [number for number in range(1000) if number % 100 != 99]
    assert len(set(processes)) == 2


def test_figures_across_a_gap_between_segments_are_doubted(tmp_path):
    frequency_hz = FREQUENCY_HZ + 3e9 * (FREQUENCY_HZ > 2.445e9)
    assert "Nothing was measured from 2.44 GHz to 5.45 GHz" in " ".join(
        analyze(save(tmp_path, touchstone(GAMMA, frequency_hz))).warnings
    )
    beyond_the_band = save(
        tmp_path, touchstone(GAMMA, FREQUENCY_HZ + 3e9 * (FREQUENCY_HZ > 2.55e9))
    )
    assert not analyze(beyond_the_band).warnings
    assert analyze(beyond_the_band, at="4GHz").warnings


def test_a_few_good_files_among_many_bad_all_keep_their_traces(tmp_path):
    for number in range(40):
        save(tmp_path, touchstone() if number < 5 else "", f"{number}.s1p")
    assert [bool(each.trace) for each in analyze_lot(tmp_path).analyses] == [True] * 5
