"""The traces in a table that no known format claims: an analyser's export, or a typed one."""

from antbench.files.sweep.columns.group import ColumnGroup
from antbench.files.sweep.columns.offer import TableSource
from antbench.files.sweep.guessed.axis import could_be_swept, varies
from antbench.files.sweep.guessed.column_groups import find_groups
from antbench.files.sweep.guessed.column_meaning import is_no_reflection, meaning_of
from antbench.files.sweep.guessed.left_out import unused_columns
from antbench.files.table.sideways import turned


def guessed_groups(source: TableSource) -> list[ColumnGroup]:
    table = source.table
    if turned(table.main):
        raise source.ask(
            f"{table.name} has its points across the page, and does not say what they are. "
            "Each of its rows is shown here as a column.",
            "",
        )
    groups = find_groups(table)
    if source.options.kind == "reflection":
        groups = [g for g in groups if g.ports or not is_no_reflection(g.columns[0].header)]
    if all(_is_a_setting(group, groups) for group in groups):
        return []
    # Markers and single readings stand above the trace in some exports.
    groups = [group for group in groups if not group.block.find("marker")] or groups
    groups = [group for group in groups if len(group.block.lines) > 1] or groups
    swept = [g for g in groups if could_be_swept(g.axis) or not unused_columns(g.block, groups)]
    if groups and not swept:
        raise source.ask(
            f"{table.name} looks like a list of results, not a sweep: its frequencies are in no "
            "order, and other columns change with them.",
            "",
        )
    return swept


def _is_a_setting(group: ColumnGroup, groups: list[ColumnGroup]) -> bool:
    """A constant that names no quantity, beside a column of another quantity that varies."""
    column = group.columns[0]
    meaning = meaning_of(column.header, column.unit)
    is_bare = not (meaning.ports or meaning.part or any(map(varies, group.columns)))
    return is_bare and bool(unused_columns(group.block, groups))
