"""What each file in the data folder is, so that the page offers it in the right places."""

import functools
import re
from datetime import datetime
from pathlib import Path

from antbench.config.bench import BenchFile
from antbench.config.cal_kit import CalKit
from antbench.config.plan_tables import PlanFile
from antbench.config.target_tables import TargetFile
from antbench.config.toml_text import parse_document, usual_keys
from antbench.errors import InputError
from antbench.files.pattern.folder import SESSION_FILE
from antbench.files.text import read_text
from antbench.web.database_copy import is_in_use
from antbench.web.folder import MAX_FILES_LISTED, DataFolder

EXPORTS = "exports"
_NOT_DATA = re.compile(
    r"\.(jsonl|db|sqlite|lock|zip|gbr|drl|dxf|pdf|html|md|png|jpg|svg|xml|bak|cal)$|^readme",
    re.IGNORECASE,
)
_FORMAT = re.compile(rb'"format":\s*"antbench (gain|calibration)"')
_CONFIG_KEYS = {
    kind: set(table.__struct_encode_fields__)
    for kind, table in (
        ("target", TargetFile),
        ("plan", PlanFile),
        ("bench", BenchFile),
        ("kit", CalKit),
    )
}
_LARGEST_CONFIG_BYTES = 2**18


def entries(folder: DataFolder) -> list[dict[str, str]]:
    """Newest first. A pattern run is listed as its `measurement.json`."""
    names = folder.names()
    runs = {name.partition("/")[0] for name in names if name.endswith(f"/{SESSION_FILE}")}
    listed = []
    for name in names:
        path, (parent, slash, _) = folder.root / name, name.partition("/")
        is_part = slash and parent in (*runs, EXPORTS) and path.name != SESSION_FILE
        try:
            kind = "other" if is_part else kind_of(path)
            time = f"{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d %H:%M}"
        except (OSError, ValueError, OverflowError):
            continue
        listed.append({"name": name, "kind": kind, "time": time})
    return listed


def kind_of(path: Path) -> str:
    """`data` may hold a sweep or a pattern. `unknown` is a config file that cannot be told."""
    if path.name == SESSION_FILE or (path / SESSION_FILE).is_file():
        return "pattern"
    if _NOT_DATA.search(path.name) or is_in_use(path):
        return "unknown" if path.suffix.lower() == ".cal" else "other"
    if path.suffix.lower() not in (".json", ".toml"):
        return "data"
    status = path.stat()
    return _kind_by_content(path.absolute(), status.st_mtime_ns, status.st_size)


@functools.lru_cache(MAX_FILES_LISTED)
def _kind_by_content(path: Path, _changed_ns: int, size: int) -> str:
    if path.suffix.lower() == ".json":
        with path.open("rb") as stream:
            head = stream.read(4096).replace(b"\0", b"")
        if marked := _FORMAT.search(head):
            return marked[1].decode()
        # What `gain --json` prints has no mark.
        return "gain" if b'"realized_gain_dbi"' in head and b'"points"' in head else "unknown"
    if size > _LARGEST_CONFIG_BYTES:
        return "unknown"
    try:
        keys = usual_keys(parse_document(read_text(path).text, "")).keys() - {"name", "version"}
    except InputError:
        return "unknown"
    likeliest = max(_CONFIG_KEYS, key=lambda kind: len(keys & _CONFIG_KEYS[kind]))
    return likeliest if keys & _CONFIG_KEYS[likeliest] else "unknown"
