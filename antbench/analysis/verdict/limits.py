"""What an antenna must meet, in SI units, and the rule by which it is decided."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self, get_args, get_origin

import msgspec

from antbench.analysis.reflection.bands import Criterion
from antbench.analysis.reflection.cautions.caution import CautionKind
from antbench.analysis.reflection.gamma import Residuals
from antbench.errors import InputError

SNAPSHOT_VERSION = 2
_KEYS_SINCE_VERSION_2 = {"couplings": [], "on_caution": "warn", "expected_cautions": []}

Rule = Literal["simple", "guarded", "conditional"]
OnCaution = Literal["warn", "incomplete"]
MeasurementSource = Literal["s11", "ports", "gain", "pattern"]
PatternFigure = Literal["beamwidth", "front_to_back", "side_lobe_level", "axial_ratio"]
Segment = tuple[float, float, float, float]
"""A straight piece of a limit line: its two frequencies, then the limit at each."""


@dataclass(frozen=True, kw_only=True)
class Limit:
    name: str
    minimum: float | None = None
    maximum: float | None = None
    optional: bool = False
    """Judged only when its kind of measurement is given."""

    @property
    def needs(self) -> MeasurementSource:
        return "s11"


@dataclass(frozen=True, kw_only=True)
class ReflectionLimit(Limit):
    port: int | None = None
    """None for whichever reflection is given."""


@dataclass(frozen=True, kw_only=True)
class ResonanceLimit(ReflectionLimit):
    frequency_hz: float


@dataclass(frozen=True, kw_only=True)
class MatchLimit(ReflectionLimit):
    quantity: Literal["return_loss", "vswr"]
    segments: tuple[Segment, ...]
    """Rising and not overlapping. One of no width is a single frequency."""

    @property
    def poorest(self) -> float | None:
        """The usual side of the limit, which `segments` draw."""
        return self.minimum if self.quantity == "return_loss" else self.maximum

    @property
    def best(self) -> float | None:
        """The other side: a load or a lossy unit is matched better than the antenna can be."""
        return self.maximum if self.quantity == "return_loss" else self.minimum


@dataclass(frozen=True, kw_only=True)
class BandwidthLimit(ReflectionLimit):
    frequency_hz: float
    criterion: Criterion
    follows_resonance: bool = False
    """Whether a band that misses the frequency counts, since another limit judges its place."""


@dataclass(frozen=True, kw_only=True)
class CouplingLimit(Limit):
    quantity: Literal["isolation", "ecc"]
    pair: tuple[int, int]
    f_low_hz: float
    f_high_hz: float

    @property
    def needs(self) -> MeasurementSource:
        return "ports"


@dataclass(frozen=True, kw_only=True)
class GainLimit(Limit):
    realized: bool
    f_low_hz: float
    f_high_hz: float

    @property
    def needs(self) -> MeasurementSource:
        return "gain"


@dataclass(frozen=True, kw_only=True)
class PatternLimit(Limit):
    figure: PatternFigure
    f_low_hz: float | None = None
    f_high_hz: float | None = None
    cut: str | None = None
    """None for every cut."""

    @property
    def needs(self) -> MeasurementSource:
        return "pattern"


@dataclass(frozen=True)
class Decision:
    """The guard band is `factor` times a value's expanded uncertainty."""

    rule: Rule = "simple"
    factor: float = 1.0

    @property
    def text(self) -> str:
        if self.rule == "simple":
            return "Simple acceptance: a value on or inside its limit passes."
        band = "its uncertainty" if self.factor == 1 else f"{self.factor:g} times its uncertainty"
        if self.rule == "guarded":
            return f"Guarded acceptance: a value must clear its limit by {band}."
        return f"Conditional verdicts: a value nearer to its limit than {band} is conditional."


@dataclass(frozen=True, kw_only=True)
class Limits:
    frequency_hz: float | None = None
    """Where the antenna is meant to resonate."""
    resonances: tuple[ResonanceLimit, ...] = ()
    matches: tuple[MatchLimit, ...] = ()
    bandwidths: tuple[BandwidthLimit, ...] = ()
    couplings: tuple[CouplingLimit, ...] = ()
    gains: tuple[GainLimit, ...] = ()
    patterns: tuple[PatternLimit, ...] = ()
    z0_ohm: float | None = None
    """None takes each trace against its own reference impedance."""
    decision: Decision = field(default_factory=Decision)
    residuals: Residuals = field(default_factory=Residuals)
    uncertainties: dict[str, float] = field(default_factory=dict)
    """Expanded, of `gain`, `isolation`, `ecc` and each pattern figure, for a measurement that
    brings none."""
    on_caution: OnCaution = "warn"
    expected_cautions: tuple[CautionKind, ...] = ()

    def with_limits(self, stated: Iterable[Limit]) -> Self:
        """With these limits added, each to the field for its kind."""
        groups: dict[str, Any] = {}
        for limit in stated:
            if (name := _FIELD_OF_KIND.get(type(limit))) is None:
                raise TypeError(f"Limits has no field for {type(limit).__name__} '{limit.name}'.")
            groups[name] = (*groups.get(name, getattr(self, name)), limit)
        return replace(self, **groups)

    @property
    def each(self) -> tuple[Limit, ...]:
        """Every limit in any field, so that a new kind cannot be left out."""
        groups = (value for value in vars(self).values() if isinstance(value, tuple))
        return tuple(item for group in groups for item in group if isinstance(item, Limit))

    @property
    def ports(self) -> tuple[int, ...]:
        """Those whose reflection a limit names."""
        named = (limit.port for limit in self.each if isinstance(limit, ReflectionLimit))
        return tuple(dict.fromkeys(filter(None, named)))

    def of_port(self, port: int) -> Self:
        """Without the limits on other ports' reflections."""
        resonances = tuple(each for each in self.resonances if each.port in (None, port))
        matches = tuple(each for each in self.matches if each.port in (None, port))
        widths = tuple(each for each in self.bandwidths if each.port in (None, port))
        centres = [each.frequency_hz for each in resonances]
        centres += [(each.segments[0][0] + each.segments[-1][1]) / 2 for each in matches]
        centres += [each.frequency_hz for each in widths]
        is_same = len(centres) == len(self.resonances + self.matches + self.bandwidths)
        return replace(
            self,
            frequency_hz=self.frequency_hz if is_same else next(iter(centres), None),
            resonances=resonances,
            matches=matches,
            bandwidths=widths,
        )

    @property
    def required(self) -> set[MeasurementSource]:
        """The measurements without which there is no pass."""
        needed = {limit.needs for limit in self.each if not limit.optional}
        if any(not (gain.realized or gain.optional) for gain in self.gains):
            needed.add("s11")
        return needed

    @property
    def s11_span_hz(self) -> tuple[float, float] | None:
        """The least that a sweep must cover."""
        ends = [hz for match in self.matches for segment in match.segments for hz in segment[:2]]
        ends += [hz for r in self.resonances for hz in (r.minimum, r.maximum) if hz]
        ends += [hz for each in self.couplings for hz in (each.f_low_hz, each.f_high_hz)]
        for width in self.bandwidths:
            ends += [width.frequency_hz + side * (width.minimum or 0) for side in (-0.5, 0.5)]
        return (min(ends), max(ends)) if ends else None

    @property
    def gain_frequencies_hz(self) -> tuple[float, ...]:
        return tuple(sorted({hz for gain in self.gains for hz in (gain.f_low_hz, gain.f_high_hz)}))

    def snapshot(self) -> dict[str, Any]:
        """Plain data that needs no other file, for storing beside a result.

        Limits that version 1 can hold are written as it wrote them, so that they compare equal.
        """
        plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        is_two_sided = any(match.best is not None for match in self.matches)
        has_new_keys = any(plain[key] != usual for key, usual in _KEYS_SINCE_VERSION_2.items())
        if self.ports or is_two_sided or has_new_keys:
            return {"version": SNAPSHOT_VERSION, **plain}
        for limit in (*plain["resonances"], *plain["matches"], *plain["bandwidths"]):
            del limit["port"]
        return {"version": 1, **{k: v for k, v in plain.items() if k not in _KEYS_SINCE_VERSION_2}}

    @classmethod
    def from_snapshot(cls, snapshot: dict[str, Any]) -> Self:
        if snapshot.get("version") not in (1, SNAPSHOT_VERSION):
            raise InputError(
                f"These limits were stored as version {snapshot.get('version')}, and this antbench "
                f"reads version {SNAPSHOT_VERSION}. Upgrade antbench."
            )
        try:
            return msgspec.convert(snapshot, cls)
        except msgspec.ValidationError as error:
            raise InputError(f"The stored limits are damaged: {error}.") from error


_FIELD_OF_KIND = {
    get_args(each.type)[0]: each.name for each in fields(Limits) if get_origin(each.type) is tuple
}
