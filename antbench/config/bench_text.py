"""Writing a bench file."""

from typing import Any

import msgspec
import tomli_w

from antbench.config.bench import BenchFile
from antbench.config.loader import FORMAT_VERSION

_UNIT_BY_ENDING = {
    **{"hz": "Hz", "dbm": "dBm", "db": "dB", "dbi": "dBi"},
    **{"deg": "deg", "s": "s", "m": "m", "pct": "%"},
}


def bench_text(file: BenchFile) -> str:
    """Every setting that is not at its default, and the highest level."""
    tables = _table(file)
    level = {"max_level": _typed(file.instruments.max_level_dbm, "dBm")}
    tables["instruments"] = tables.get("instruments", {}) | level
    return (
        "# Give this file to any command, as in: antbench serve --bench bench.toml\n"
        + tomli_w.dumps({"version": FORMAT_VERSION} | tables)
    )


def _table(table: msgspec.Struct) -> dict[str, Any]:
    keys = {}
    for field in msgspec.structs.fields(table):
        has_factory = field.default_factory is not msgspec.NODEFAULT
        default = field.default_factory() if has_factory else field.default
        if (value := getattr(table, field.name)) != default:
            ending = "" if "_per_" in field.name else field.name.rpartition("_")[2]
            keys[field.encode_name] = _typed(value, _UNIT_BY_ENDING.get(ending))
    return keys


def _typed(value: Any, unit: str | None) -> Any:
    if isinstance(value, msgspec.Struct):
        return _table(value)
    if isinstance(value, tuple | list):
        return [_typed(each, unit) for each in value]
    if isinstance(value, dict):
        return {key: _typed(each, unit) for key, each in value.items()}
    return f"{value:.15g} {unit}" if unit and isinstance(value, float) else value
