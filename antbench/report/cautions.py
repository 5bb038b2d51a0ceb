"""Cautions as they stand beside a verdict."""

from collections.abc import Sequence
from dataclasses import replace

from antbench.analysis.reflection.cautions.caution import Caution
from antbench.report.document import VerdictBanner
from antbench.report.file_names import some_names


def with_cautions(banner: VerdictBanner, cautions: Sequence[Caution]) -> VerdictBanner:
    return with_lot_cautions(banner, [""], [cautions])


def with_lot_cautions(
    banner: VerdictBanner, names: Sequence[str], cautions: Sequence[Sequence[Caution]]
) -> VerdictBanner:
    """Of several files, each kind is told once, in the words of the first file that has it."""
    kinds: dict[str, list[tuple[str, Caution]]] = {}
    for name, own in zip(names, cautions, strict=True):
        for caution in own:
            kinds.setdefault(caution.kind, []).append((name, caution))
    lines = []
    for kind, found in kinds.items():
        name, first = found[0]
        if first.expected:
            lines.append(f"The caution {kind} is seen, as the target expects.")
        elif len(names) == 1:
            lines += [f"Caution, {kind}: {caution.message}" for _, caution in found]
        else:
            files = list(dict.fromkeys(name for name, _ in found))
            example = f"In {name}: " if len(files) > 1 else ""
            lines.append(f"Caution, {kind}, for {some_names(files)}. {example}{first.message}")
    is_doubtful = banner.tone == "good" and not all(
        found[0][1].expected for found in kinds.values()
    )
    return replace(banner, cautions=tuple(lines), tone="doubtful" if is_doubtful else banner.tone)
