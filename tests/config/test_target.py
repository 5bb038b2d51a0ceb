from dataclasses import astuple
from importlib import resources

import numpy as np
import pytest

from antbench.analysis.curve import Curve
from antbench.analysis.verdict.judge import judge
from antbench.config.target import load_target
from antbench.config.target_text import target_for
from antbench.design.laminates import find_laminate
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.patch.predict import predict, predict_s11
from antbench.errors import InputError
from tests.support.boards import SWEEP_HZ, levels, target_of

AT = 'frequency = "2.44 GHz"\n'
DESIGN = '[design]\nside = "37 mm"\ner = 4.4\nheight = "1.6 mm"\ntand = 0.02\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AT, "sets no limit"),
        ("vswr = 2", "vswr: say where it applies"),
        ("frequency = 2.44\nvswr = 2", "2.44GHz"),
        (AT + "return_loss = -10", "is positive"),
        (AT + "vswr = 1", "above 1"),
        (AT + "retrun_loss = 10", "Did you mean 'return_loss'"),
        (AT + "tolerance = 10", "10MHz"),
        (AT + 'tolerance = "100 %"', "smaller than the frequency"),
        (AT + 'bandwidth = "40 GHz"', "no width"),
        (AT + 'beamwidth = "80 deg"', "which way"),
        (AT + "gain = { min = 5, max = 3 }", "above"),
        (AT + "gain = {}", "`min`, `max` or both"),
        (AT + "gain = true", "gain"),
        (AT + "gain = nan", "not a gain"),
        (AT + "side_lobe_level = 15", "-15dB"),
        ('start = "2.4 GHz"\nvswr = 2', "go together"),
        ('start = "2.5 GHz"\nstop = "2.4 GHz"\nvswr = 2', "below stop"),
        (f"{AT}vswr = 2\n[[band]]\n{AT}", "band1 sets no limit"),
        (f'[[band]]\nname = "a"\n{AT}vswr = 2\n' * 2, "a.vswr is limited twice"),
        (AT + 'gain = 2\noptional = ["gian"]', "Did you mean 'gain'"),
        (AT + 'vswr = 2\ndecision = "guard"', "Did you mean 'guarded'"),
        (AT + "vswr = 2\n[uncertainty]\ndirectivity = 0.01", "in dB"),
        (f'{AT}vswr = 2\n{DESIGN}offset = "5 mm"', 'needs feed = "probe"'),
        (f'{AT}vswr = 2\n{DESIGN}overlap = "50 mm"', "overlap"),
        (AT + 'vswr = 2\n[full_wave]\nfile = "x.s1p"', "needs the \\[design\\]"),
        (AT + "vswr = 2\nversion = 2", "Upgrade"),
    ],
)
def test_a_mistake_names_the_file_and_what_to_do(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        target_of(text)
    assert "target.toml" in str(refusal.value)


def test_bands_give_their_names_to_their_checks():
    limits = target_of(
        'optional = ["gain"]\n[[band]]\nname = "wifi 2g"\nstart = "2400MHz"\nstop = "2,5 GHz"\n'
        'VSWR = "2:1"\ngain = "0 dBd"\n[[band]]\nfrequency = "5.5GHz"\nreturn-loss = 8'
    ).limits
    names = [(limit.name, limit.optional) for limit in limits.each]
    assert names == [("wifi_2g.vswr", False), ("band2.return_loss", False), ("wifi_2g.gain", True)]
    assert (limits.frequency_hz, limits.gains[0].minimum) == (2.45e9, 2.15)


@pytest.fixture
def masked(tmp_path):
    def load(table):
        (tmp_path / "mask.csv").write_text(table, encoding="utf-8")
        (tmp_path / "target.toml").write_text('limit_table = "mask.csv"', encoding="utf-8")
        return load_target(tmp_path).limits

    return load


@pytest.mark.parametrize(
    ("table", "worst_hz", "margin"),
    [
        ("Frequency (MHz),Return loss (dB)\n2400,6\n2441,14\n2480,6\n", 2.441e9, -2),
        ("f (GHz);S11 (dB)\n2,40;-6\n2,44;-6\n2,44;-11\n2,48;-10\n", 2.44e9, 1),
        ("Start (MHz),Stop (MHz),VSWR\n2500,2600,1.5\n2300,2400,3\n", 2.5e9, 1.5 - 1.6709),
        ("Start (MHz),Stop (MHz),RL start,RL stop\n2300,2400,3,9\n", 2.4e9, 3),
    ],
)
def test_limit_tables(masked, table, worst_hz, margin):
    (check,) = judge(masked(table), levels(SWEEP_HZ, 12.0)).checks
    assert check.margin == pytest.approx(margin, abs=1e-3)
    assert check.frequency_hz == pytest.approx(worst_hz, abs=1e8 if "VSWR" in table else 1)


def test_the_gap_between_segments_is_free(masked):
    limits = masked("Start (MHz),Stop (MHz),VSWR\n2300,2400,2\n2500,2600,2\n")
    in_gap = (SWEEP_HZ > 2.4e9) & (SWEEP_HZ < 2.5e9)
    assert judge(limits, levels(SWEEP_HZ, np.where(in_gap, 1.0, 12.0))).passed


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("2400,10\n2480,10\n", "no limit table"),
        ("Frequency,Return loss\n2400,10\n2480,10\n", "no frequency unit"),
        ("Frequency (MHz),Return loss\n2400,-10\n2480,-10\n", "impossible"),
        ("Frequency (MHz),VSWR\n2480,2\n2400,2\n2500,2\n", "must rise"),
        ("Start (MHz),Stop (MHz),VSWR\n2300,2450,2\n2400,2600,2\n", "overlap"),
        ("Frequency (MHz),VSWR\n2400,2\n2440,\n2480,2\n", "mask.csv"),
        ("Frequency (MHz),VSWR\n2400,2\n2420,2\n244O,two\n2460,2\n2480,2\n", "mask.csv"),
    ],
)
def test_a_doubtful_limit_table_is_refused(masked, table, message):
    with pytest.raises(InputError, match=message):
        masked(table)


@pytest.mark.parametrize("feed", ["proximity", "probe", "edge"])
@pytest.mark.parametrize(("laminate", "hertz"), [("FR-4", 2.44e9), ("RO3010", 1.57542e9)])
def test_a_board_made_as_designed_meets_its_target(laminate, hertz, feed):
    patch = first_guess(find_laminate(laminate).substrate, feed, frequency_hz=hertz)
    written = target_for(patch, hertz)
    target, gain = target_of(written.text), Curve.constant(predict(patch).realized_gain_dbi)
    assert judge(target.limits, predict_s11(patch), gain).verdict == "pass"
    assert astuple(target.patch.feed) == pytest.approx(astuple(patch.feed), abs=1e-8)
    assert (target.limits.frequency_hz, written.warnings) == (hertz, ())


def test_a_poorly_matched_patch_of_given_size_gets_a_lower_limit_and_says_so():
    fr4 = find_laminate("FR-4").substrate
    patch = first_guess(fr4, Feed("probe", offset_m=8e-3), frequency_hz=2.44e9)
    written = target_for(patch)
    assert "return loss of only" in written.warnings[-1]
    assert judge(target_of(written.text).limits, predict_s11(patch)).passed


def test_the_template_is_the_target_of_the_default_design():
    template = resources.files("antbench.config") / "templates" / "target.toml"
    target = target_of(template.read_text(encoding="utf-8"))
    patch = first_guess(find_laminate("FR-4").substrate, frequency_hz=2.44e9)
    assert target.limits == target_of(target_for(patch, 2.44e9).text).limits
    assert target.patch.side_m == pytest.approx(patch.side_m, abs=1e-6)
    assert astuple(target.patch.feed) == pytest.approx(astuple(patch.feed), abs=1e-5)
