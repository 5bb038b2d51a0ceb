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
from antbench.web.offline_jobs import OfflineJobs
from antbench.web.records.downloads import file_routes, report_routes
from antbench.web.report_cache import ReportCache
from antbench.web.routing import action_route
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
    offline = OfflineJobs(page.folder, page.reports)
    page.broadcaster.publish("substrates", [laminate.name for laminate in LAMINATES])
    actions: dict[str, Callable[[Any], object]] = {
        "POST analyze": offline.analyze,
        "POST compare": offline.compare,
        "POST design": offline.design,
    }
    return [
        *(action_route(name, action, page.folder.root) for name, action in actions.items()),
        *file_routes(page.folder),
        *report_routes(page.reports),
    ]
