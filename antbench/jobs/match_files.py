"""The folder that `match --out` writes: one board for each network."""

from collections.abc import Sequence
from pathlib import Path

from antbench.design.layout.boards import Board
from antbench.errors import InputError
from antbench.files.fabrication import board_files
from antbench.files.output import check_writable, write_file


def write_boards(folder: Path, boards: Sequence[Board], *, overwrite: bool) -> tuple[Path, ...]:
    contents = {
        folder / name.replace("dxf/", f"dxf/{board.name}-"): content
        for board in boards
        for name, content in board_files(board).items()
    }
    for path in contents:
        if check_writable(path, overwrite=True).exists() and not overwrite:
            raise InputError(
                f"{folder} already holds a board ({path.name}). "
                "Choose another folder, or replace it with --force."
            )
    return tuple(write_file(path, content, overwrite=True) for path, content in contents.items())
