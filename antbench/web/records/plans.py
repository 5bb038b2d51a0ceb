"""The form for a simple plan, and the choice of the plan that the jig follows."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from msgspec import inspect

from antbench.analysis.trace import Trace
from antbench.config.loader import load_toml, parse_toml
from antbench.config.plan import Plan, load_plan
from antbench.config.plan_commands import command_lines
from antbench.config.plan_tables import PlanFile
from antbench.config.toml_text import with_paths_moved
from antbench.errors import AntbenchError, InputError
from antbench.files.confinement import check_readable, reading_only_in
from antbench.units import format_frequency
from antbench.web.folder import DataFolder
from antbench.web.forms import File
from antbench.web.jig import PageJig
from antbench.web.records import forms
from antbench.web.records.config_file import (
    SAVING,
    ConfigFile,
    Table,
    apply,
    part_of,
    shown,
    toml_of,
    without_path,
)
from antbench.web.session import Session

_KEYS = (
    *("name", "target", "serial_pattern"),
    *("retry.on_error", "retry.on_fail", "retry.max_failures"),
    *("stop.consecutive_failures", "stop.consecutive_errors", "stop.calibration_age"),
    *("stop.skip_after_failure", "golden.serial", "golden.every"),
)
# The form has no step that runs a command, and no field for one.
_STEP_KEYS = {
    "sweep": (
        *("kind", "name", "start", "stop", "points", "if_bandwidth", "averages"),
        *("cable", "cable_end", "cable_loss", "port_extension"),
    ),
    "gain": ("kind", "frequencies", "standard_every"),
    "pattern": ("kind", "frequencies", "step", "planes"),
    "prompt": ("kind", "message", "question", "name"),
}


class PlanForm:
    def __init__(
        self, folder: DataFolder, jig: PageJig, session: Session, last_sweep: Callable[[], Trace]
    ) -> None:
        self._folder, self._jig, self._session, self._last_sweep = folder, jig, session, last_sweep

    def open(self, form: forms.Opened) -> dict[str, Any]:
        opened = self._opened(form)
        general = self._document(opened)
        steps = general.pop("steps", [])
        parts = [
            {"origin": at, **shown(step, _keys_of(step["kind"]))} for at, step in enumerate(steps)
        ]
        return {
            "file": form.file,
            "revision": opened.revision,
            **shown(general, _KEYS),
            "parts": parts if opened.path else [{"origin": None, "fields": self._sweep_as_live()}],
        }

    def check(self, form: forms.Draft) -> dict[str, Any]:
        opened = self._opened(form)
        path = self._folder.root / "plan.toml"
        try:
            plan = self._tried(self._text(opened, form, path), path)
        except InputError as error:
            return {"problems": [{"part": None, "key": None, "text": str(error)}]}
        targets = [target for each in plan.variants.values() for target in each.targets]
        return {"problems": [], "warnings": [text for each in targets for text in each.warnings]}

    def save(self, form: forms.Draft) -> dict[str, Any]:
        with SAVING:
            opened = self._opened(form)
            path = opened.destination(self._folder, form.name)
            text = self._text(opened, form, path)
            try:
                self._tried(text, path)
            except InputError as error:
                raise InputError(f"Not saved. {error}") from error
            notes = opened.write(self._folder, path, text)
            name = self._folder.name_of(path)
            self.use(File(file=name))
            return self.open(forms.Opened(file=name)) | {"notes": notes}

    def use(self, form: File) -> None:
        """With no file, the plan that the server started with, if any."""
        plan = _loaded(self._folder.existing(form.file)) if form.file else None
        if plan:
            self._jig.check(plan)
        self._jig.use(plan, form.file)
        self._session.keep(plan=form if plan else None)

    def restore(self, is_named: bool) -> None:
        """A plan that was named on the command line outranks the last session's."""
        last = self._session.choices.plan
        if is_named or not (last and last.file):
            self._session.keep(plan=None)
            return
        try:
            with reading_only_in(self._folder.root):
                self._jig.use(_loaded(self._folder.existing(last.file)), last.file)
        except AntbenchError as error:
            self._session.report_lost(f"The last session's plan was not restored. {error}")
            self._session.keep(plan=None)
        else:
            self._session.report_restored(f"the plan {last.file}")

    def take_up_target(self, path: Path) -> list[str]:
        """The jig must not go on under limits that its target no longer holds."""
        plan = self._jig.plan
        named = (t.file for each in (plan.variants.values() if plan else ()) for t in each.targets)
        if plan is None or path.resolve() not in (Path(file).resolve() for file in named):
            return []
        try:
            check_readable(plan.path)
            source = Path(plan.path).resolve().relative_to(self._folder.root.resolve()).as_posix()
            plan = _loaded(self._folder.existing(source))
        except InputError as error:
            return [f"The jig STILL USES THE OLD LIMITS: its plan was not read again. {error}"]
        self._jig.use(plan, source)
        try:
            self._jig.check(plan)
        except InputError as error:
            return [f"The jig cannot test until its plan fits these limits. {error}"]
        return [f"The jig's plan, {plan.name}, uses these limits from the next unit on."]

    def _sweep_as_live(self) -> forms.Fields:
        """With Live's cable, or the jig would judge the same antenna otherwise."""
        cable = self._session.choices.cable
        fields = {"kind": "sweep", **(cable.options if cable else {})}
        try:
            hertz = self._last_sweep().frequency_hz
        except InputError:
            return fields
        start, stop = (format_frequency(float(end), 10) for end in hertz[[0, -1]])
        return fields | {"start": start, "stop": stop, "points": str(len(hertz))}

    def _opened(self, form: forms.Opened) -> ConfigFile:
        opened = ConfigFile.opened(self._folder, form)
        if opened.path:
            _refuse_commands(parse_toml(opened.text, PlanFile, opened.path), opened.path)
        return opened

    def _document(self, opened: ConfigFile) -> Table:
        """With files named as the page lists them."""
        document, root = opened.document(), self._folder.root
        if opened.path and opened.path.parent != root:
            document = with_paths_moved(document, opened.path.parent, root)
        for step in document.get("steps", ()):
            step["kind"] = step["kind"].strip().lower()
        return document

    def _text(self, opened: ConfigFile, form: forms.Draft, path: Path) -> str:
        document = apply(self._document(opened), form.fields, _KEYS)
        before, steps = document.pop("steps", []), []
        for part in form.parts:
            step = part_of(before, part.origin)
            steps.append(apply(step, part.fields, _keys_of((step | part.fields).get("kind", ""))))
        if form.fields.get("golden.serial", "x").strip() == "":
            document.pop("golden", None)
        document |= {"steps": steps} if steps else {}
        return toml_of(document, self._folder.root, path.parent)

    def _tried(self, text: str, path: Path) -> Plan:
        """As the jig would read it. A plan is read from a file, so it lies in one for a moment."""
        draft = path.with_name(f".{os.urandom(6).hex()}.toml")
        try:
            draft.write_text(text, "utf-8")
            plan = _loaded(draft)
            self._jig.check(plan)
        except InputError as error:
            raise InputError(_in_form_words(without_path(error, draft))) from error
        except OSError as error:
            raise InputError(f"Cannot write in the data folder: {error.strerror}.") from error
        finally:
            draft.unlink(missing_ok=True)
        return plan


def _keys_of(kind: str) -> tuple[str, ...]:
    if kind not in _STEP_KEYS:
        raise InputError(f"A step on the page is one of {', '.join(_STEP_KEYS)}.")
    return _STEP_KEYS[kind]


def _loaded(path: Path) -> Plan:
    """Every plan that comes through the page is read here."""
    file = load_toml(path, PlanFile)
    _refuse_commands(file, path)
    # The jig reads some of these only later, in a thread that may also read the bench's files.
    for named in _files_named(file, inspect.type_info(PlanFile)):
        if "\0" in named:
            raise InputError(f"{path} names a file with a null character.")
        check_readable(named)
    return load_plan(path)


def _refuse_commands(file: PlanFile, path: Path) -> None:
    steps = [*file.steps, *(step for each in file.variants.values() for step in each.steps or ())]
    if any(command_lines(file)) or any(step.kind == "command" for step in steps):
        raise InputError(
            f"{path} is a plan that runs programs, which the page does not take. Put it outside "
            "the data folder, and name it with --plan."
        )


def _files_named(value: Any, kind: inspect.Type) -> Iterator[str]:
    match kind:
        case inspect.Metadata(extra=extra) if extra and extra.get("path"):
            yield from [value] if isinstance(value, str) and value != extra.get("word") else ()
        case inspect.Metadata():
            yield from _files_named(value, kind.type)
        case inspect.UnionType():
            for choice in kind.types:
                yield from _files_named(value, choice)
        case inspect.StructType() if isinstance(value, kind.cls):
            for field in kind.fields:
                yield from _files_named(getattr(value, field.name), field.type)
        case inspect.CollectionType() if isinstance(value, tuple):
            for item in value:
                yield from _files_named(item, kind.item_type)
        case inspect.DictType() if isinstance(value, dict):
            for item in value.values():
                yield from _files_named(item, kind.value_type)


def _in_form_words(text: str) -> str:
    whole = {
        "name is missing": "Type the product's name.",
        "target is missing": "Choose the target that the units must meet.",
        "steps measure nothing": "Add a step that measures, such as a sweep.",
    }
    text = next((words for start, words in whole.items() if text.startswith(start)), text)
    if step := re.match(r"steps\[(\d+)\](\.?)", text):
        text = f"Step {int(step[1]) + 1}{', ' * bool(step[2])}{text[step.end() :]}"
    return text[:1].upper() + text[1:] if text.startswith(("the ", "no ", "two ")) else text
