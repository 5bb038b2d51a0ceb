"""The routes of Files, Design, Target, Plan and Results."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from starlette.routing import Route

from antbench.analysis.trace import Trace
from antbench.config.target import Target
from antbench.design.laminates import LAMINATES
from antbench.web import forms
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.folder import DataFolder
from antbench.web.jig import PageJig
from antbench.web.records.downloads import file_routes, report_routes
from antbench.web.records.files import FileViewer
from antbench.web.records.listing import entries
from antbench.web.records.offline_jobs import OfflineJobs, design_choices
from antbench.web.records.plans import PlanForm
from antbench.web.records.results import Results
from antbench.web.records.targets import TargetForm, named_bands
from antbench.web.report_cache import ReportCache
from antbench.web.routing import action_route, json_response
from antbench.web.session import Session


@dataclass(frozen=True, kw_only=True)
class Page:
    """What these views use of the rest of the page."""

    folder: DataFolder
    reports: ReportCache
    broadcaster: StateBroadcaster
    session: Session
    jig: PageJig
    db: str | Path
    named: Collection[str]
    """What was named on the command line, and so outranks the last session's."""
    target: Target | None
    """The one that the server started with."""
    choose_target: Callable[[forms.File], object]
    last_sweep: Callable[[], Trace]
    """Raises InputError if there is none."""


def record_routes(page: Page) -> list[Route]:
    folder, reports, broadcaster = page.folder, page.reports, page.broadcaster
    offline, viewer = OfflineJobs(folder, reports), FileViewer(folder, reports)
    plans = PlanForm(folder, page.jig, page.session, page.last_sweep)
    targets = TargetForm(
        folder, page.target, page.last_sweep, page.choose_target, plans.take_up_target
    )
    results = Results(page.db, folder, reports, broadcaster)
    plans.restore(is_named="plan" in page.named)
    broadcaster.publish("substrates", [laminate.name for laminate in LAMINATES])
    broadcaster.publish(
        "choices",
        {**design_choices(), "bands": named_bands(), "target": page.target and page.target.name},
    )
    actions: dict[str, Callable[[Any], object]] = {
        "POST analyze": offline.analyze,
        "POST compare": offline.compare,
        "POST design": offline.design,
        "POST show": viewer.show,
        "POST columns": viewer.preview,
        "POST target/open": targets.open,
        "POST target/check": targets.check,
        "POST target/save": targets.save,
        "POST plan": plans.use,
        "POST plan/open": plans.open,
        "POST plan/check": plans.check,
        "POST plan/save": plans.save,
        "POST results/search": results.search,
        "POST results/show": results.show,
        "POST results/stats": results.stats,
        "POST results/export": results.export,
        "POST results/certificates": results.certificates,
    }
    return [
        *(action_route(name, action, folder.root) for name, action in actions.items()),
        Route("/api/folder", lambda _: json_response(entries(folder))),
        *file_routes(folder),
        *report_routes(reports),
    ]
