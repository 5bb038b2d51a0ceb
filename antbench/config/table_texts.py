"""The lines of text that a home-made turntable takes and gives, as a bench file states them."""

import re
from dataclasses import dataclass

_FIELD = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_FORMAT = re.compile(r"(\+?(?:0\d)?)(?:(d)|\.(\d)f)?")
_NAMES = ("degrees", "steps", "relative_degrees", "relative_steps")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))"
_FINEST_DECIMALS = 3


@dataclass(frozen=True)
class TableText:
    """Text with at most one field, such as `GO {steps}`. Nothing else in it is interpreted,
    except that in a reply `*` stands for any text."""

    before: str
    field: str = ""
    format: str = ""
    after: str = ""

    @property
    def in_steps(self) -> bool:
        return self.field.endswith("steps")

    @property
    def is_relative(self) -> bool:
        return self.field.startswith("relative")

    @property
    def decimals(self) -> int:
        if self.format.endswith("f"):
            return int(self.format[-2])
        return 0 if self.in_steps or self.format else _FINEST_DECIMALS

    def filled(self, amount: float) -> str:
        sign, width = "+" * self.format.startswith("+"), re.match(r"\+?(\d*)", self.format)
        digits = f"{amount:{sign}z{width[1] if width else ''}.{self.decimals}f}"
        if not self.format and "." in digits:
            digits = digits.rstrip("0").removesuffix(".")
        return f"{self.before}{digits}{self.after}"

    def fits(self, line: str) -> bool:
        return self._match(line) is not None

    def number_in(self, line: str) -> float | None:
        found = self._match(line)
        return float(found[1]) if found and self.field else None

    def _match(self, line: str) -> re.Match[str] | None:
        before, after = (
            ".*?".join(r"\s+".join(map(re.escape, re.split(r"\s+", part))) for part in t.split("*"))
            for t in (self.before.strip(), self.after.strip())
        )
        number = rf"{_NUMBER}(?![\d.])\s*" if self.field else ""
        return re.fullmatch(before + number + after, line.strip(), re.IGNORECASE)


def table_text(key: str, text: str) -> TableText:
    """Raises a ValueError that names the key."""
    fields = list(_FIELD.finditer(text))
    if not fields:
        return TableText(text)
    field, *more = fields
    name, number_format = field[1].lower(), field[2] or ""
    if more or name not in _NAMES:
        known = ", ".join(f"{{{each}}}" for each in _NAMES)
        raise ValueError(f"{key} = {text!r} may hold only one field, and that one of {known}")
    if not _FORMAT.fullmatch(number_format):
        raise ValueError(f"{key}: {field[0]} has no known format. Examples: :d, :+05d, :.1f")
    return TableText(text[: field.start()], name, number_format, text[field.end() :])
