import pytest

from antbench.errors import InputError
from antbench.files.table.read import text_table
from antbench.files.text import Text


def log(line, between=""):
    rows = [line.format(10 * n, f"{-50.5 - n:.1f}") for n in range(6)]
    return Text("\n".join(["Starting", *rows[:3], *[between] * bool(between), *rows[3:], ""]))


@pytest.mark.parametrize(
    ("line", "unit"),
    [
        ("Angle: {}, RSSI: {} dBm", "dBm"),
        ("Angle={};RSSI={}", ""),
        ("Angle: {} deg | RSSI (dBm): {}", "dBm"),
        ("12:30:05.120 -> Angle = {}\tRSSI = {}dBm", "dBm"),
    ],
)
def test_a_serial_log_is_a_table(line, unit):
    angles, levels = text_table(log(line), "log.txt").main.columns
    assert (angles.name, levels.name, levels.unit) == ("Angle", "RSSI", unit)
    assert angles.values.tolist() == [0, 10, 20, 30, 40, 50]
    assert levels.values.tolist() == [-50.5, -51.5, -52.5, -53.5, -54.5, -55.5]


def test_a_line_that_differs_is_named():
    table = text_table(log("Angle: {}, RSSI: {}", "Angle: 25, RSSI: timeout"), "log.txt")
    assert len(table.main.lines) == 6
    assert "Line 5 ('Angle: 25, RSSI: timeout')" in table.warnings[0]


def test_a_list_of_settings_is_no_table():
    with pytest.raises(InputError, match="no table"):
        text_table(Text("Start: 1, Stop: 2\nPoints: 5, Power: 0\nSpan: 1, Step: 3\n"), "log.txt")
