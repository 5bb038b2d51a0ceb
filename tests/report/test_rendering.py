"""One report in each medium. A user's text stays text in all of them."""

import io
import re

import pypdf
import pytest

from antbench.cli.output import print_report
from antbench.errors import InputError
from antbench.report.document import Facts, Note, Plot, Report, Section, Table, VerdictBanner
from antbench.report.html import render_html
from antbench.report.pdf import render_pdf
from antbench.report.save import save_plots, save_report

TEXT = "<b>[red]$\\frac$&</para>"


def draw(figure):
    figure.add_subplot().plot([1, 2], label=TEXT)
    figure.legend()


REPORT = Report(
    TEXT,
    VerdictBanner(TEXT, "bad", TEXT),
    [Facts([(TEXT, "Γ = 0.2, 50 Ω")], TEXT), Table([TEXT], [[TEXT]], TEXT, ["good"]), Note(TEXT)],
    [
        Section("Plots", [Plot("p", TEXT, draw, (4, 3))] * 3),
        Section("Long", [Table(["n", "serial"], [[str(n), "日本"] for n in range(200)])]),
    ],
    [TEXT],
    simulated=True,
)


def test_html_is_escaped_and_self_contained():
    page = render_html(REPORT)
    assert "<b>" not in page
    assert "&lt;b&gt;[red]$\\frac$&amp;" in page
    assert page.index("SIMULATED") < page.index('class="verdict bad"') < page.index("<img")
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}


def test_pdf_keeps_every_character_readable_over_several_pages():
    pages = pypdf.PdfReader(io.BytesIO(render_pdf(REPORT))).pages
    text = "".join(page.extract_text() for page in pages)
    assert all(part in text for part in (TEXT, "Γ = 0.2, 50 Ω", "[U+65E5][U+672C]", "199"))
    assert len(pages) > 3
    assert all("simulated" in page.extract_text() for page in pages)


def test_the_terminal_shows_markup_and_drops_escape_codes(capsys):
    print_report(Report("a\x1b[2Jb", summary=REPORT.summary))
    shown = capsys.readouterr().out
    assert shown.count(TEXT) == 6
    assert "\x1b" not in shown


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots_of_one_name_are_all_saved(tmp_path, kind, start):
    paths = save_plots(REPORT, tmp_path, kind)
    assert [path.stem for path in paths] == ["p", "p-2", "p-3"]
    assert paths[2].read_bytes().startswith(start)


def test_a_report_never_lands_on_a_measurement(tmp_path):
    with pytest.raises(InputError, match=r"\.html or \.pdf"):
        save_report(REPORT, tmp_path / "board.s1p")
