"""The one place where an input file's bytes become text."""

import codecs
import os
import re
import stat
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.confinement import check_readable, is_confined
from antbench.files.output import PathLike

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (
    (
        rb"\x80[\x02-\x05]|c(?:copy_reg|skrf[\w.]*|os|posix|nt|builtins|__builtin__)\n",
        "a Python pickle, which can run code and is never loaded. Save the data as Touchstone",
    ),
    (rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!\x1a", "a compressed archive. Unpack it first"),
    (rb"%PDF-", "a PDF document. Export the data as Touchstone or CSV"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture. Export the data as Touchstone or CSV"),
    (rb"MATLAB \d\.\d MAT|\x89HDF", "a MATLAB or HDF5 file. Export it as Touchstone or CSV"),
    (rb"\{\\rtf", "rich text. Save it as plain text"),
    (rb"version https://git-lfs", "a Git LFS pointer. Fetch the data with `git lfs pull`"),
)
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 4096
_STANDARD_INPUT = "standard input"
_TO_FULL_WIDTH = 0xFEE0
_LOOKALIKES = str.maketrans(
    {chr(code + _TO_FULL_WIDTH): chr(code) for code in range(ord("!"), ord("~"))}
    | dict.fromkeys("−–—‐‑﹣", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " ")
)
# A 4-port file takes four lines a point, and a two-port CITI file seven.
_MAX_LINES_A_POINT = 8


@dataclass(frozen=True)
class Text:
    text: str
    """Lines end in a line feed alone."""
    warnings: tuple[str, ...] = ()
    legacy_bytes: bytes | None = None
    """The file itself, if its code page is only assumed."""


def read_text(path: PathLike) -> Text:
    return decode(read_bytes(path), input_name(path))


def is_standard_input(path: PathLike) -> bool:
    """`-`, except from the web page, whose user has no part in the server's input."""
    return os.fspath(path) == "-" and not is_confined()


def input_name(path: PathLike) -> str:
    """What messages and results call it."""
    return _STANDARD_INPUT if is_standard_input(path) else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    name = input_name(path)
    try:
        if is_standard_input(path):
            return _piped_bytes(sys.stdin)
        check_readable(path)
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{name} is a folder, and no data file was named or found in it.")
        size_limits.check_size(status.st_size, name)
        with Path(path).open("rb") as stream:
            # A pipe states no size.
            data = stream.read() if status.st_size else stream.read(size_limits.MAX_BYTES + 1)
    except FileNotFoundError as error:
        reason = "no file matches it" if "*" in name else "there is no such file"
        raise InputError(f"Cannot read {name}: {reason}.") from error
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from error
    size_limits.check_size(len(data), name)
    return data


@lru_cache(maxsize=1)
def _piped_bytes(stream: TextIO | None) -> bytes:
    """Kept, because a pipe can be read only once and several readers may look at it."""
    if stream is None:
        raise InputError(f"Cannot read {_STANDARD_INPUT}: it is closed. Name a file instead of -.")
    piped = getattr(stream, "buffer", stream).read(size_limits.MAX_BYTES + 1)
    size_limits.check_size(len(piped), _STANDARD_INPUT)
    return piped.encode() if isinstance(piped, str) else piped


def is_workbook(data: bytes) -> bool:
    """A zip file, as xlsx and ods are, or the container of old Excel."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(data: bytes, name: str, code_page: str = "Windows-1252") -> Text:
    """UTF-8, UTF-16 or UTF-32, with or without a mark; failing those, `code_page`."""
    for signature, what in _NOT_TEXT:
        if re.match(signature, data):
            raise InputError(f"{name} is {what}.")
    warnings: tuple[str, ...] = ()
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode(code_page, "replace")
        warnings = (
            f"The text is not UTF-8 and was read as {code_page}. Numbers are unaffected, but "
            "other letters may be wrong.",
        )
    # DOS programs end a file with Ctrl-Z, and some loggers pad it with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    sample = text[:_SAMPLE_BYTES]
    if len(_CONTROL_CHARACTERS.findall(sample)) > len(sample) / 30:
        raise InputError(f"{name} is not a text file. Export the data as Touchstone or CSV.")
    text = text.replace("\x00", " ")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(text, warnings, data if warnings else None)


def plain_signs(text: str) -> str:
    """With typographic minus signs, spaces and full-width characters made plain."""
    if text.isascii():
        return text
    return text.translate(_LOOKALIKES).replace("\u200b", "").replace("∞", "inf")


def split_lines(text: str, name: str) -> list[str]:
    """The lines of a data file. The last is empty if the file ends with a line end."""
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Save or copy it again.")
    size_limits.check_points(text.count("\n") // _MAX_LINES_A_POINT, name)
    return text.split("\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 4 > 4 * min(even_zeros, odd_zeros):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None
