"""Radio bands by name. Where regions differ, the name takes one: `70cm-eu`, `lora-us`."""

import difflib
import re
from dataclasses import dataclass

from antbench.errors import InputError
from antbench.units import format_span

_Megahertz = tuple[float, float]
_REGIONS = {"eu": "eu", "r1": "eu", "us": "us", "r2": "us", "asia": "asia", "r3": "asia"}


def _by_region(eu: _Megahertz, us: _Megahertz, asia: _Megahertz) -> dict[str, _Megahertz]:
    return {"eu": eu, "us": us, "asia": asia}


BANDS_MHZ: dict[str, _Megahertz | dict[str, _Megahertz]] = {
    # Amateur bands, in ITU regions 1, 2 and 3.
    "160m": _by_region((1.81, 2), (1.8, 2), (1.8, 2)),
    "80m": _by_region((3.5, 3.8), (3.5, 4), (3.5, 3.9)),
    "40m": _by_region((7, 7.2), (7, 7.3), (7, 7.2)),
    "30m": (10.1, 10.15),
    "20m": (14, 14.35),
    "17m": (18.068, 18.168),
    "15m": (21, 21.45),
    "12m": (24.89, 24.99),
    "10m": (28, 29.7),
    "6m": _by_region((50, 52), (50, 54), (50, 54)),
    "2m": _by_region((144, 146), (144, 148), (144, 148)),
    "70cm": _by_region((430, 440), (420, 450), (430, 440)),
    "33cm": (902, 928),
    "23cm": (1240, 1300),
    "13cm": (2300, 2450),
    "fm": (87.5, 108),
    "airband": (118, 137),
    "adsb": (1087, 1093),
    "ism433": (433.05, 434.79),
    "ism868": (863, 870),
    "ism915": (902, 928),
    "ism2.4": (2400, 2500),
    "ism5.8": (5725, 5875),
    "lora": {"eu": (863, 870), "us": (902, 928), "asia": (915, 928)},
    "rfid": {"eu": (865, 868), "us": (902, 928)},
    "wifi2.4": (2400, 2483.5),
    "bluetooth": (2400, 2483.5),
    "wifi5": {"eu": (5150, 5725), "us": (5150, 5895)},
    "wifi6e": {"eu": (5945, 6425), "us": (5925, 7125)},
    "gps-l1": (1563.42, 1587.42),
    "gnss-l1": (1559, 1610),
    "gnss-l2": (1215, 1254),
    "gnss-l5": (1164, 1214),
}


@dataclass(frozen=True)
class NamedBand:
    low_hz: float
    high_hz: float
    warnings: tuple[str, ...] = ()


def _plain(name: str) -> str:
    return re.sub(r"[-_ /:@]|ghz", "", name.lower().replace(",", "."))


_NAMES = {_plain(name): name for name in BANDS_MHZ}


def find_band(typed: str) -> NamedBand | None:
    """None if the text is no band's name."""
    plain = _plain(typed)
    suffix = "" if plain in _NAMES else next((r for r in _REGIONS if plain.endswith(r)), "")
    if (name := _NAMES.get(plain.removesuffix(suffix))) is None:
        return None
    spans = BANDS_MHZ[name]
    if not isinstance(spans, dict):
        return _in_hertz(spans)
    if _REGIONS.get(suffix) in spans:
        return _in_hertz(spans[_REGIONS[suffix]])
    choices = ", ".join(f"{name}-{region} is {_text(span)}" for region, span in spans.items())
    low, high = min(low for low, _ in spans.values()), max(high for _, high in spans.values())
    if suffix or (low, high) not in spans.values():
        raise InputError(f"The band {name} depends on the region: {choices}. Name one.")
    warning = f"{name} is taken at its widest, {_text((low, high))}. Name your region: {choices}."
    return _in_hertz((low, high), warning)


def named_band(typed: str) -> NamedBand:
    if band := find_band(typed):
        return band
    nearest = difflib.get_close_matches(typed.lower(), BANDS_MHZ, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"The bands are {', '.join(BANDS_MHZ)}."
    raise InputError(f"'{typed}' is not a range LOW:HIGH or the name of a band. {hint}")


def _in_hertz(span: _Megahertz, *warnings: str) -> NamedBand:
    return NamedBand(float(round(span[0] * 1e6)), float(round(span[1] * 1e6)), warnings)


def _text(span: _Megahertz) -> str:
    return format_span(span[0] * 1e6, span[1] * 1e6)
