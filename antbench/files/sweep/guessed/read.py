"""The traces in a table that no known format claims: an analyser's export, or a typed one."""

from antbench.files.sweep.columns.group import ColumnGroup
from antbench.files.sweep.columns.offer import TableSource
from antbench.files.sweep.guessed.axis import could_be_swept
from antbench.files.sweep.guessed.column_groups import find_groups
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
