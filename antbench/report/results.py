"""Lists of attempts, as stored and as judged again."""

from collections.abc import Sequence
from datetime import datetime

from antbench.measure.outcomes import Rejudgement, Synced
from antbench.measure.record import Attempt, Outcome
from antbench.report.document import Note, Report, Section, Table, Tone, VerdictBanner

OUTCOME_TONES: dict[Outcome, Tone] = {
    "pass": "good",
    "fail": "bad",
    "error": "doubtful",
    "aborted": "neutral",
}
ROWS_IN_SUMMARY = 50
HELD = (
    "The golden unit or the standard antenna failed at its next check, so this pass may be wrong. "
    "Test the unit again."
)
_REJUDGED_HEADER = ("Serial", "Attempt", "Recorded", "Now", "Reason")


def local_time(moment: datetime, *, zone: bool = False) -> str:
    return moment.astimezone().strftime("%Y-%m-%d %H:%M:%S" + " %z" * zone)


def some_of(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most} more" * (len(names) > most)
    return ", ".join(names[:most]) + more


def tone_of(attempt: Attempt) -> Tone:
    is_doubtful = attempt.held or (attempt.outcome == "pass" and attempt.unexpected_cautions)
    return "doubtful" if is_doubtful else OUTCOME_TONES[attempt.outcome]


def reason_with_cautions(attempt: Attempt) -> str:
    kinds = attempt.unexpected_cautions if attempt.outcome in ("pass", "fail") else []
    return "; ".join(filter(None, (attempt.reason, f"caution: {', '.join(kinds)}" * bool(kinds))))


def caution_lines(attempt: Attempt) -> dict[str, str]:
    """The first of each kind that the target does not expect."""
    unexpected = (each for each in attempt.cautions[::-1] if not each.expected)
    return {each.kind: f"Caution, {each.kind}: {each.message}" for each in unexpected}


def attempts_table(attempts: Sequence[Attempt], title: str = "") -> Table:
    """What all of them share is left out."""
    labels = ("product", "variant", "lot", "station")
    shown = [name for name in labels if len({getattr(each, name) for each in attempts}) > 1]
    mixed = len({each.simulated for each in attempts}) > 1
    rows = [
        (
            local_time(each.finished_at),
            each.serial,
            str(each.attempt),
            *(getattr(each, name) for name in shown),
            each.outcome + ", HELD" * each.held + " (simulated)" * (mixed and each.simulated),
            reason_with_cautions(each),
        )
        for each in attempts
    ]
    header = ("Time", "Serial", "#", *map(str.capitalize, shown), "Outcome", "Reason")
    return Table(header, rows, title, [tone_of(each) for each in attempts])


def list_report(attempts: Sequence[Attempt], *, there_are_more: bool = False) -> Report:
    if not attempts:
        return Report("No such records.")
    notes = [f"HELD: {HELD}"] * any(each.held for each in attempts)
    notes += ["There are earlier ones. See them with --last N, or with --json."] * there_are_more
    return Report(
        title=f"{'The last ' * there_are_more}{len(attempts)} record{'s' * (len(attempts) > 1)}",
        summary=[attempts_table(attempts), *map(Note, notes)],
        simulated=all(each.simulated for each in attempts),
    )


def rejudge_report(result: Rejudgement) -> Report:
    changed = [each for each in result.results if each.outcome != each.recorded_outcome]
    rows = [(r.serial, str(r.attempt), r.recorded_outcome, r.outcome, r.reason) for r in changed]
    tones = [OUTCOME_TONES[each.outcome] for each in changed]
    count, first = len(result.results), slice(ROWS_IN_SUMMARY)
    cut_short = len(rows) > ROWS_IN_SUMMARY
    title = f"The first {ROWS_IN_SUMMARY} of {len(rows)} changes" if cut_short else "Changes"
    everything = Section("All changes", [Table(_REJUDGED_HEADER, rows, tones=tones)])
    return Report(
        title=f"Judged again under {result.target}",
        verdict=VerdictBanner(
            f"{result.passed} of {count} attempts would pass; {result.passed_before} did",
            "good" if result.passed == count else "bad",
            "The records are unchanged.",
        ),
        summary=[Table(_REJUDGED_HEADER, rows[first], title, tones[first])] if rows else [],
        sections=[everything] if cut_short else [],
        warnings=result.warnings,
        simulated=result.simulated,
    )


def synced_report(done: Synced) -> Report:
    return Report(f"Sent {done.sent} to {done.destination}; it had {done.already_there} already.")
