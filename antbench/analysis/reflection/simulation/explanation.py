"""What would explain the differences from a simulation, and what to change.

A resonance goes as 1 / (L √εeff). Its Q tells of the antenna's own losses, radiation included, and
its external Q, which is Q / β, tells of the feed alone.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from antbench.analysis.reflection.simulation.resonances import ResonanceChange
from antbench.units import format_frequency

# Changes smaller than these are within what a mesh and a fit leave uncertain.
_SAME_FREQUENCY_PCT = 0.2
_SAME_SHIFT_PCT = 1.0
_SAME_Q_PCT = 15.0
_SAME_GAMMA = 0.08
# FR-4, the loosest laminate, is made with εr from about 3.9 to 4.8.
_LARGEST_LAMINATE_SHIFT_PCT = 8.0


class Explanation(NamedTuple):
    finding: str
    for_model: str = ""
    """What to change so that the simulation agrees with this board."""
    for_board: str = ""
    """What to change so that the next board agrees with the simulation."""


def explain_frequency(main: ResonanceChange, changes: Sequence[ResonanceChange]) -> Explanation:
    shift, shifts = main.frequency_shift_pct, [each.frequency_shift_pct for each in changes]
    if max(shifts) - min(shifts) > max(_SAME_SHIFT_PCT, abs(shift) / 2):
        return Explanation(
            f"The resonances move by different amounts, from {min(shifts):+.2f} % to "
            f"{max(shifts):+.2f} %. A wrong permittivity would move them all alike, so look for "
            "one wrong size, the connector, or something near the antenna.",
            "Measure the board, and put its real sizes and its connector into the model.",
        )
    if abs(shift) <= _SAME_FREQUENCY_PCT:
        return Explanation(f"The frequency agrees with the simulation ({shift:+.2f} %).")
    ratio, is_high = 1 + shift / 100, shift > 0
    eps_pct, length_pct = 100 * abs(ratio**-2 - 1), 100 * abs(1 / ratio - 1)
    subject = "It resonates" if len(changes) == 1 else "The resonances move together. It resonates"
    moved = f"{subject} {abs(shift):.2f} % {'above' if is_high else 'below'} the simulation."
    lower, shorter = ("lower", "shorter") if is_high else ("higher", "longer")
    board = f"Make the resonant length {abs(shift):.2g} % {'longer' if is_high else 'shorter'}."
    if abs(shift) > _LARGEST_LAMINATE_SHIFT_PCT:
        return Explanation(
            f"{moved} That is more than a laminate's tolerance. Another material, a length "
            f"{length_pct:.2g} % {shorter}, or another ground plane or housing would do that.",
            "Check the model's material, sizes and ground plane against the board.",
        )
    return Explanation(
        f"{moved} An effective permittivity {eps_pct:.2g} % {lower} would do that, and so would a "
        f"resonant length {length_pct:.2g} % {shorter}.",
        f"Measure the resonant length. If it is as drawn, set εr {eps_pct:.2g} % {lower} in the "
        "model of a patch. An antenna with no ground plane under it needs a larger change.",
        board,
    )


def explain_match(change: ResonanceChange, where: str) -> Iterator[Explanation]:
    simulated, measured = change.simulated, change.measured
    if not (simulated.q and measured.q and simulated.coupling and measured.coupling):
        yield from _explain_magnitudes(change, where)
        return
    qs = f"{where}Q is {measured.q:.3g}, against {simulated.q:.3g} simulated"
    loss = 1 / measured.q - 1 / simulated.q
    if is_other_q := abs(change.q_change_pct or 0.0) > _SAME_Q_PCT:
        more, thicker = ("more", "thicker") if loss > 0 else ("less", "thinner")
        change_by = f"{abs(loss):.2g} {'higher' if loss > 0 else 'lower'}"
        yield Explanation(
            f"{qs}. The antenna loses {more} than the model. A tan δ that is {change_by} would do "
            f"that. A {thicker} substrate would too, since it radiates {more}.",
            f"Measure the thickness. If it is as modelled, set tan δ {change_by}.",
        )
    feed_pct = 100 * (measured.coupling / measured.q * simulated.q / simulated.coupling - 1)
    betas = f"β is {measured.coupling:.2f}, against {simulated.coupling:.2f}"
    if abs(feed_pct) > _SAME_Q_PCT:
        yield Explanation(
            f"{where}The feed couples {abs(feed_pct):.0f} % {'more' if feed_pct > 0 else 'less'} "
            f"than in the model ({betas}). Its place, its gaps or the connector differ.",
            "Measure the feed's place and gaps, and put the connector into the model.",
            f"Move the feed so that it couples {'less' if feed_pct > 0 else 'more'}.",
        )
    elif is_other_q:
        yield Explanation(f"{where}The feed is as modelled. The loss alone explains why {betas}.")
    else:
        yield Explanation(f"{qs}, and {betas}: the loss and the feed are as modelled.")


def _explain_magnitudes(change: ResonanceChange, where: str) -> Iterator[Explanation]:
    simulated, measured = change.simulated, change.measured
    differences = []
    gammas = [10 ** (-each.return_loss_db / 20) for each in (simulated, measured)]
    if abs(gammas[1] - gammas[0]) > _SAME_GAMMA:
        way = "deeper" if change.depth_change_db > 0 else "shallower"
        differences.append(f"{abs(change.depth_change_db):.1f} dB {way}")
    if (q_pct := change.loaded_q_change_pct) is not None and abs(q_pct) > _SAME_Q_PCT:
        width_pct = 100 * (1 / (1 + q_pct / 100) - 1)
        differences.append(f"{abs(width_pct):.0f} % {'wider' if width_pct > 0 else 'narrower'}")
    if differences:
        yield Explanation(
            f"{where}The dip is {' and '.join(differences)} than simulated. Loss or the feed would "
            "do that. To tell which, both files need phase, and a dip that one resonance fits."
        )
    else:
        shape = "as deep" if q_pct is None else "as deep and as wide"
        yield Explanation(f"{where}The dip is about {shape} as simulated.")


def place_text(change: ResonanceChange) -> str:
    return f"At {format_frequency(change.measured.frequency_hz, 4)}: "
