"""The commented bench, target and plan files that a new user starts from."""

from pathlib import Path

from antbench.files.output import PathLike, check_writable, write_file

TEMPLATES = Path(__file__).with_name("templates")
_NAMES = ("bench.toml", "target.toml", "plan.toml")


def write_starter_files(folder: PathLike, *, force: bool = False) -> list[Path]:
    """All three, or none if one of them exists."""
    paths = [check_writable(Path(folder, name), overwrite=force) for name in _NAMES]
    return [
        write_file(path, (TEMPLATES / path.name).read_bytes(), overwrite=force) for path in paths
    ]
