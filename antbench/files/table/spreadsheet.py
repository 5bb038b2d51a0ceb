"""The sheets of a workbook (xlsx, xls, ods) as rows of text cells."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import IO

from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.table.rows import Row, is_comment
from antbench.files.text import plain_signs

_MAX_CELLS = 20_000_000
_CHUNK_BYTES = 1 << 20
_CELL_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,7})(\d{1,10})["']""")


def read_sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_unpacked(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in the Rust reader arrives as a BaseException.
    except BaseException as error:
        raise InputError(
            f"{name} is a damaged, cut off or protected workbook ({error}). "
            "Save it again as xlsx or CSV."
        ) from error
    return {
        title: [row for line, cells in enumerate(grid, 1) if (row := _row(line, cells)).text]
        for title, grid in grids.items()
    }


def _row(line: int, values: Sequence[object]) -> Row:
    cells = [" ".join(plain_signs(_text(value)).split()) for value in values]
    text = "\t".join(cells).strip()
    return Row(line, text, [] if is_comment(text, "\t") else cells)


def _text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    # A fourth decimal keeps a true 2.441 from being taken for digits in groups.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value).removesuffix(".0"))


def _check_unpacked(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(m.filename.startswith("xl/") or m.filename == "content.xml" for m in members):
            raise InputError(f"{name} is a compressed archive, not a workbook. Unpack it first.")
        size_limits.check_size(sum(member.file_size for member in members), name, " when unpacked")
        # Reading each member through also proves the size that it declares.
        for member in members:
            with archive.open(member) as stream:
                _check_extent(stream, name)


def _check_extent(stream: IO[bytes], name: str) -> None:
    """One stray cell in a far corner would make the reader allocate the whole grid."""
    last_row = last_column = 0
    tail = b""
    while chunk := stream.read(_CHUNK_BYTES):
        if addresses := _CELL_ADDRESS.findall(tail + chunk):
            letters, rows = zip(*addresses, strict=True)
            last_row = max(last_row, *map(int, set(rows)))
            last_column = max(last_column, *map(_column_number, set(letters)))
        tail = chunk[-32:]
        if last_row * last_column > _MAX_CELLS:
            raise InputError(
                f"{name} has a sheet that spans more than the limit of {_MAX_CELLS:,} cells. "
                "Copy the table into a new workbook."
            )


def _column_number(letters: bytes) -> int:
    places = enumerate(reversed(letters))
    return int(sum((letter - ord("A") + 1) * 26**place for place, letter in places))
