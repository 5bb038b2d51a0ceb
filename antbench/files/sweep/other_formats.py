"""Every sweep but Touchstone: the user's word first, then the known formats, then the guesser."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from antbench.errors import InputError
from antbench.files.sweep.candidates import Candidate, ReadOptions, with_warnings
from antbench.files.sweep.citi import citi_candidates, is_citi
from antbench.files.sweep.columns.group import ColumnGroup
from antbench.files.sweep.columns.offer import TableSource, group_candidates
from antbench.files.sweep.columns.stated import misfit, stated_groups, stated_roles, stepped_axis
from antbench.files.sweep.formats.cst import cst_groups, is_cst
from antbench.files.sweep.formats.eznec import eznec_candidates, is_eznec
from antbench.files.sweep.formats.hfss import hfss_groups, is_hfss
from antbench.files.sweep.formats.mininec import is_mininec, mininec_candidates
from antbench.files.sweep.formats.nec import is_nec, nec_candidates
from antbench.files.sweep.formats.palace import is_palace, palace_groups
from antbench.files.sweep.formats.satimo import is_satimo_reference, satimo_groups, satimo_table
from antbench.files.sweep.formats.xnec2c import is_xnec2c, xnec2c_groups
from antbench.files.sweep.guessed.column_meaning import meaning_of
from antbench.files.sweep.guessed.left_out import left_out_warnings
from antbench.files.sweep.guessed.read import guessed_groups
from antbench.files.sweep.guessed.suggestion import ask_for_columns
from antbench.files.table.bare import bare_table
from antbench.files.table.frequency_column import frequency_column
from antbench.files.table.model import DataTable
from antbench.files.table.read import NoTableError, text_table, workbook_table
from antbench.files.text import Text

_TEXT_FORMATS = (
    (is_citi, citi_candidates),
    (is_mininec, mininec_candidates),
    (is_nec, nec_candidates),
    (is_eznec, eznec_candidates),
)
_SOLVER_TABLES = (
    ("CST", is_cst, cst_groups),
    ("HFSS", is_hfss, hfss_groups),
    ("Palace", is_palace, palace_groups),
    ("xnec2c", is_xnec2c, xnec2c_groups),
)


def other_candidates(
    data: bytes, text: Text | None, name: str, options: ReadOptions
) -> list[Candidate]:
    """`text` is None for a workbook."""
    for claims, read in _TEXT_FORMATS:
        if text and claims(text.text):
            return with_warnings(read(text, name), options.unused_flags())
    is_satimo = text and is_satimo_reference(text.text) and options.columns is None
    table = satimo_table(text, name) if text and is_satimo else _table(data, text, name, options)
    solver, read_groups = next(
        ((solver, read) for solver, claims, read in _SOLVER_TABLES if claims(table)), (None, None)
    )
    if options.columns is not None:
        groups = [_with_header_checked(group) for group in stated_groups(table, options)]
        return group_candidates(groups, TableSource(table, options, solver, partial(misfit, table)))
    if table.main.find("^criterion_return_loss_db$"):
        raise InputError(f"{name} holds the results of a lot, not a sweep. Leave it out.")
    if frequency_column(table.main):
        table = replace(table, warnings=(*table.warnings, *options.unused_flags()))
        options = replace(options, axis_start=None, axis_step=None)
    source = TableSource(table, options, solver, partial(ask_for_columns, table, options))
    if options.gives_axis or len(table.main.columns) == 1:
        source = _with_stepped_axis(source)
    known = satimo_groups(table) if is_satimo else read_groups(table) if read_groups else None
    groups = guessed_groups(source) if known is None else known
    if not groups:
        headers = ", ".join(c.header[:60] or "(no header)" for c in table.main.columns[:8])
        raise source.ask(
            f"{name} holds no S-parameter magnitude against frequency. Its columns are: {headers}.",
            "If they hold another quantity, export the trace that is needed instead.",
        )
    # These always hold gains beside S11, which would be named for every file.
    is_fixed_layout = is_satimo or read_groups is xnec2c_groups
    left_out = () if is_fixed_layout else tuple(left_out_warnings(source.table, groups))
    return with_warnings(group_candidates(groups, source), left_out)


def _table(data: bytes, text: Text | None, name: str, options: ReadOptions) -> DataTable:
    """`-3,5` is one level where the user gives the axis, and else two cells."""
    is_one_column = options.columns is None or len(stated_roles(options.columns)) == 1
    if options.gives_axis and is_one_column and (bare := bare_table(data, name)):
        return bare
    try:
        table = text_table(text, name) if text else workbook_table(data, name)
    except NoTableError:
        if bare := bare_table(data, name):
            return bare
        raise
    is_one_row = len(table.main.lines) == 1 and not table.main.columns[0].header
    return (is_one_row and len(table.main.columns) > 9 and bare_table(data, name)) or table


def _with_stepped_axis(source: TableSource) -> TableSource:
    """Bare levels with their frequencies beside them, for the guesser."""
    table, options = source.table, source.options
    if not options.gives_axis:
        raise source.ask(f"{table.name} holds bare levels.", "")
    if len(table.main.columns) > 1:
        raise source.ask(
            f"{table.name} has several columns, so a start and a step are not enough.", ""
        )
    blocks = tuple(
        replace(
            block, columns=(stepped_axis(options, len(block.lines), table.name), *block.columns)
        )
        for block in table.blocks
    )
    return replace(source, table=replace(table, blocks=blocks))


def _with_header_checked(group: ColumnGroup) -> ColumnGroup:
    """The user's word counts, but a header that says otherwise is pointed out."""
    column = next(c for form, c in zip(group.parts, group.columns, strict=True) if form != "z0")
    meaning = meaning_of(column.header, column.unit)
    is_other = meaning.part == "other" or _is_reflection(
        meaning.ports or group.ports
    ) != _is_reflection(group.ports)
    warning = f"'{group.label}' is headed as another quantity, but is read as --columns says."
    return replace(group, warnings=(*group.warnings, warning)) if is_other else group


def _is_reflection(ports: Sequence[int] | None) -> bool:
    return ports is None or ports[0] == ports[1]
