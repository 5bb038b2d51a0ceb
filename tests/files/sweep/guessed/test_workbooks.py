"""Sweeps in xlsx and ods files."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from tests.support.sweeps import FREQUENCY_HZ, GAMMA, assert_is_patch, rows, save

TYPED = "Frequency (MHz),S11 (dB)\n" + rows("{mhz},{db}")


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(content)
    return content.getvalue()


LEVELS = list(zip((FREQUENCY_HZ / 1e9).tolist(), (20 * np.log10(abs(GAMMA))).tolist(), strict=True))
SHEETS = {
    "title and margin": [
        ["Board 7"],
        [],
        [None, "Freq (GHz)", "S11 (dB)"],
        *([None, *r] for r in LEVELS),
    ],
    "numbers as text": [
        ["Freq", "S11"],
        *([f"{f} GHz", f"{db}".replace(".", ",")] for f, db in LEVELS),
    ],
    "each row in one cell": [[line] for line in TYPED.splitlines()],
}


@pytest.mark.parametrize("case", SHEETS)
def test_workbooks(tmp_path, case):
    assert_is_patch(read_trace(save(tmp_path, workbook(data=SHEETS[case]))), has_phase=False)


def test_a_sheet_is_chosen_by_name(tmp_path):
    header = ["Freq (GHz)", "S11 (dB)"]
    path = save(tmp_path, workbook(before=[header, [1, -3], [2, -4]], after=[header, *LEVELS]))
    with pytest.raises(InputError, match=r"sheet before.*sheet after"):
        read_trace(path)
    assert_is_patch(read_trace(path, trace="after"), has_phase=False)


def test_an_open_document_spreadsheet(tmp_path):
    def row(*cells):
        padding = '<table:table-cell table:number-columns-repeated="16000"/>'
        return f"<table:table-row>{''.join(cells)}{padding}</table:table-row>"

    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    body = row(text.format("Freq (GHz)"), text.format("S11 (dB)"))
    body += "".join(row(*map(number.format, level)) for level in LEVELS)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{body}</table:table>')
    assert_is_patch(read_trace(save(tmp_path, content.getvalue())), has_phase=False)


def test_a_cut_off_workbook(tmp_path):
    with pytest.raises(InputError, match="damaged, cut off"):
        read_trace(save(tmp_path, workbook(data=LEVELS)[:2000]))
