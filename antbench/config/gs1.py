"""GS1 barcodes, whose fields a scanner separates with a control character."""

import re

from antbench.errors import InputError

SEPARATOR = "\x1d"
# A scanner may put the kind of barcode first: GS1-128, DataBar, DataMatrix, QR or DotCode.
_SYMBOLOGY = re.compile(r"^\](C1|e0|d2|Q3|J1)")
# An application identifier's first two digits give its own length, and for some its data's.
_FIELD = re.compile(
    r"""(00)(\d{18}) | (0[1-3])(\d{14}) | (1[1-9])(\d{6}) | (20)(\d\d)
    | (3[1-6]\d\d)(\d{6}) | (41\d)(\d{13})
    | (10|2[12]|3[07]|9\d | (?:2[3-5]|4[02]|71)\d | (?:39|43|7[02]|8[0-2])\d\d)([!-~]+)""",
    re.VERBOSE | re.ASCII,
)
# Serials, asset numbers, and the fields that a company defines for itself.
_NAMES_ONE_UNIT = re.compile(r"00|21|235|250|800[34]|8011|9\d")


def readable(scanned: str) -> str:
    """As it is printed under the barcode: (01)09506000134352(10)L1(21)SN7.

    All fields are kept, since a serial is unique only together with its product's number.
    """
    fields = []
    for rest in _SYMBOLOGY.sub("", scanned).split(SEPARATOR):
        place = 0
        while place < len(rest):
            if not (found := _FIELD.match(rest, place)):
                raise InputError(
                    f"{scanned[:80]!a} holds the separator of a GS1 barcode, but "
                    f"{rest[place : place + 20]!a} is no GS1 field. Scan it again."
                )
            fields.append(tuple(filter(None, found.groups())))
            place = found.end()
    text = "".join(f"({identifier}){data}" for identifier, data in fields)
    if not any(_NAMES_ONE_UNIT.fullmatch(identifier) for identifier, _ in fields):
        raise InputError(
            f"The barcode {text[:80]} holds no serial (21). Scan the unit's own label."
        )
    return text
