"""A correction that is on, but of unknown span or kind, is never taken for off or for full."""

import pytest

import antbench


def test_its_saved_sweep_says_so_and_takes_no_calibration_made_raw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, state in (("on", "true"), ("off", "false")):
        (tmp_path / f"{name}.toml").write_text(
            f'[simulation]\ncalibrated = {state}\n[instruments]\nvna = {{ driver = "ena" }}\n'
        )
    swept = antbench.sweep("on.toml", out="board.s1p")
    note = swept.origin.correction_note
    assert swept.origin.correction == "unknown" and note
    assert [note in warning for warning in antbench.analyze("board.s1p").warnings] == [True]
    antbench.calibrate("off.toml", start=swept.f_start_hz, stop=swept.f_stop_hz, out="cal.json")
    with pytest.raises(antbench.InputError, match=r"off for cal\.json and on for"):
        antbench.analyze("board.s1p", calibration="cal.json")
