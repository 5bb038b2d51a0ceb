"""What is attached, whether a bench works, and what a self-test found."""

import json
from collections import Counter

from antbench.instruments.discovery import AttachedInstruments
from antbench.measure.bench_check import BenchCheck
from antbench.measure.selftest.checklist import Outcome, SelfTest
from antbench.report.document import Block, Facts, Note, Report, Table, Tone, VerdictBanner

_OUTCOMES: dict[Outcome, tuple[str, Tone]] = {
    "held": ("held", "good"),
    "failed": ("FAILED", "bad"),
    "untested": ("not tested", "neutral"),
}


def attached_report(attached: AttachedInstruments) -> Report:
    blocks: list[Block] = []
    for found in attached.instruments:
        use = found.role and f"{found.role} = {{ resource = {json.dumps(found.resource)} }}"
        rows = [("Identity", found.identity), ("Driver", found.driver), ("Bench file", use)]
        shown = [(label, text) for label, text in (*rows, ("Note", found.note)) if text]
        blocks.append(Facts(shown, found.resource))
    if attached.searched_lan:
        blocks.append(Note("Raw sockets and GPIB adapters such as a Prologix cannot be searched."))
    else:
        blocks.append(Note("The network was not searched; --lan does that."))
    count = sum(found.identity is not None for found in attached.instruments)
    return Report(
        title=f"{count or 'No'} instrument{'' if count == 1 else 's'} found",
        summary=blocks,
        warnings=attached.warnings,
        simulated=attached.simulated,
    )


def bench_check_report(check: BenchCheck) -> Report:
    blocks: list[Block] = []
    for each in check.instruments:
        rows = [("Resource", each.resource), ("Identity", each.identity), ("Driver", each.driver)]
        shown = [(label, text) for label, text in rows if text]
        title = f"{each.role}: {f'ok, {each.detail}' if each.ok else 'FAILED'}"
        blocks += [Facts(shown or [("Resource", "none given")], title)]
        if not each.ok:
            blocks.append(Note(each.detail))
    failed = [each.role for each in check.instruments if not each.ok]
    verdict = VerdictBanner("Every instrument works", "doubtful" if check.warnings else "good")
    return Report(
        title="Bench check",
        verdict=VerdictBanner(f"Not working: {', '.join(failed)}", "bad") if failed else verdict,
        summary=blocks,
        warnings=check.warnings,
        simulated=check.simulated,
    )


def selftest_report(test: SelfTest) -> Report:
    blocks: list[Block] = []
    for each in test.instruments:
        rows = [(c.name, _OUTCOMES[c.outcome][0], c.detail) for c in each.checks]
        title = f"{each.role}, driver {each.driver}" if each.driver else each.role
        tones = [_OUTCOMES[check.outcome][1] for check in each.checks]
        blocks.append(Table(("Check", "Result", "Seen"), rows, title, tones))
    if test.recording:
        blocks.append(
            Note(
                f"Wrote {test.recording}, with addresses and serial numbers removed. Attach it to "
                "a report, whether the checks held or not."
            )
        )
    counts = Counter(check.outcome for each in test.instruments for check in each.checks)
    tally = f"{counts['held']} held, {counts['failed']} failed, {counts['untested']} not tested."
    failed = ", ".join(each.role for each in test.instruments if not each.ok)
    verdict = VerdictBanner("Every check that ran held", "good", tally)
    return Report(
        title="Self-test",
        verdict=VerdictBanner(f"Failed: {failed}", "bad", tally) if failed else verdict,
        summary=blocks,
        warnings=test.warnings,
        simulated=test.simulated,
    )
