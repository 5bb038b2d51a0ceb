"""The latest reports, kept so that a page can show one and download it in either form."""

import threading
import uuid
from collections import OrderedDict

from antbench.errors import InputError
from antbench.report.document import Report

MAX_REPORTS = 20


class ReportCache:
    def __init__(self) -> None:
        self._reports: OrderedDict[str, Report] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, report: Report) -> str:
        name = uuid.uuid4().hex
        with self._lock:
            self._reports[name] = report
            if len(self._reports) > MAX_REPORTS:
                self._reports.popitem(last=False)
        return name

    def get(self, name: str) -> Report:
        with self._lock:
            if name not in self._reports:
                raise InputError("This report is no longer kept. Make it again from its files.")
            return self._reports[name]
