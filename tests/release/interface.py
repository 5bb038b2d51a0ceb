"""The public interface as lines of text.

`python -m tests.release.interface` adds what is new to interface.txt. It never removes a line.
"""

import contextlib
import dataclasses
import inspect
import json
import shlex
import shutil
import tempfile
from pathlib import Path

import click
import msgspec
from click.testing import CliRunner

import antbench
from antbench import drivers
from antbench.cli.main import cli
from antbench.config.bench import BenchFile
from antbench.config.cal_kit import CalKit
from antbench.config.plan import PlanFile
from antbench.config.target_tables import TargetFile
from antbench.design.fullwave.result import FullWave
from antbench.instruments import catalogue
from antbench.instruments.roles import ROLES
from antbench.web import forms
from antbench.web.app import Site, make_app
from antbench.web.records import forms as record_forms

PINNED = Path(__file__).with_name("interface.txt")
SAMPLES = Path(__file__).with_name("samples")
# Their keys are data, such as one instrument's settings.
FREE_FORM = {"settings", "instruments", "details", "plan", "limits", "bench", "arrays"}
COMMANDS = """
demo
analyze sweep.s1p --at 2.44GHz --band 2.42:2.46GHz
analyze missing.s1p
sweep --bench sim --s21
calibrate --bench sim --out new.json
instruments check --bench sim
gain compute --test -42dBm --standard -38dBm --standard-gain 8dBi --test-s11 -14dB
gain absolute --pair -36dB --distance 2m --freq 2.44GHz
gain measure --bench sim --freq 2.44GHz
gain show gain.json
efficiency --free 50ohm --capped 125ohm --resonance parallel
pattern analyze pattern
pattern measure --bench sim --freq 2.44GHz --sphere --step 45deg --out sphere
pattern polarisation --components 0dB@0 -1dB@-85
design --freq 2.44GHz --out board
line --z0 50 --freq 2.44GHz
match 30+20j --freq 2.44GHz
match --kind wilkinson --freq 2.44GHz
compare sweep.s1p sweep.s2p --target target.toml
jig run plan.toml --bench bench.toml --db results.db --serial NEW
results list --db results.db
results show --db results.db
results stats --db results.db
results export --db results.db
results rejudge --db results.db --target target.toml
results sync --db results.db --to central.db
"""
# Of these classes, only the members that the docs name are public.
NAMED_MEMBERS = {
    antbench.Bench: ("close", "simulated"),
    drivers.Scpi: ("write", "query", "query_number", "query_values", "check_errors"),
}


def signature(name, function):
    """An argument's place is pinned too, and so is its being optional."""
    yield f"python {name}"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            unpacked = each.annotation
            if isinstance(unpacked, str):
                unpacked = eval(unpacked, inspect.unwrap(function).__globals__)
            keywords = unpacked.__args__[0].__annotations__
            yield from (f"python {name}({keyword}=)" for keyword in keywords)
        elif each.name != "self":
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"python {name}({place}: {each.name})"
            yield f"python {name}({each.name}{'' if each.default is each.empty else '='})"


def members(name, kind):
    yield f"python {name}"
    is_result = (
        issubclass(kind, antbench.Result | antbench.RefusedFile) and kind is not drivers.Trace
    )
    if dataclasses.is_dataclass(kind):
        shown = (field for field in dataclasses.fields(kind) if field.metadata.get("json", True))
        yield from (f"python {name}.{field.name}" for field in shown)
    named = {member: getattr(kind, member) for member in NAMED_MEMBERS.get(kind, ())}
    for member, value in {**named, **vars(kind)}.items():
        public = not member.startswith("_") and member in NAMED_MEMBERS.get(kind, [member])
        # Users read a result, and never build one. A driver builds its traces.
        if not public and (member != "__init__" or is_result):
            continue
        if inspect.isfunction(value) and value.__name__ == member:
            yield from signature(f"{name}.{member}", value)
        elif isinstance(value, property):
            yield f"python {name}.{member}"


def python_api(module, prefix=""):
    for short_name in module.__all__:
        name, value = prefix + short_name, getattr(module, short_name)
        if inspect.isclass(value):
            yield from members(name, value)
        else:
            yield from signature(name, value) if callable(value) else [f"python {name}"]


def flags(command=cli, name="antbench"):
    yield f"command {name}"
    for option in command.params:
        for flag in (*option.opts, *option.secondary_opts):
            label = flag if isinstance(option, click.Option) else "ARGUMENT"
            yield f"command {name} {label}"
            if isinstance(option.type, click.Choice):
                yield from (f"command {name} {label} {each}" for each in option.type.choices)
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            yield from flags(command.get_command(None, child), f"{name} {child}")


def keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from () if key in FREE_FORM else keys(item, f"{path}.{key}")


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
        for line in COMMANDS.strip().splitlines():
            words = shlex.split(line)
            is_group = isinstance(cli.get_command(None, words[0]), click.Group)
            result = CliRunner().invoke(cli, [*words, "--json"])
            assert result.stdout, f"{line}: {result.stderr}"
            found = keys(json.loads(result.stdout))
            # The demo's JSON is the results of the other commands, put together.
            shown = (path for path in found if words[0] != "demo" or path.count(".") == 1)
            yield from (f"json {' '.join(words[: 1 + is_group])} {path}" for path in shown)
    solved = (field for field in dataclasses.fields(FullWave) if field.metadata.get("json", True))
    yield from (f"json design .full_wave.{field.name}" for field in solved)


def config_keys():
    def within(kind, path):
        yield path
        for field in getattr(kind, "fields", ()):
            yield from within(field.type, f"{path}.{field.encode_name}")
        inner = (getattr(kind, name, None) for name in ("type", "item_type", "value_type"))
        for each in (*filter(None, inner), *getattr(kind, "types", ())):
            yield from within(each, path)

    files = {"bench": BenchFile, "target": TargetFile, "plan": PlanFile, "kit": CalKit}
    for name, kind in files.items():
        yield from within(msgspec.inspect.type_info(kind), f"config {name}")
    for role in ROLES:
        yield from (f"driver {role} {driver.name}" for driver in catalogue.drivers(role))


def routes():
    for route in make_app(Site(Path())).routes:
        methods = (getattr(route, "methods", None) or {"ANY"}) - {"HEAD"}
        yield from (f"route {method} {route.path}" for method in methods)
    for name, form in (*vars(forms).items(), *vars(record_forms).items()):
        if inspect.isclass(form) and issubclass(form, forms.Form):
            yield from (f"form {name} {field}" for field in form.__struct_fields__)


def interface():
    python = {*python_api(antbench), *python_api(drivers, "drivers.")}
    return {*python, *flags(), *json_keys(), *config_keys(), *routes()}


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | interface())) + "\n", "utf-8")
