"""`help()` and `--help` describe everything, and their examples run."""

import doctest
import inspect
import re
import shutil
from collections import defaultdict
from pathlib import Path

import click
import pytest

import antbench
from antbench.cli.main import cli
from tests.release.interface import signature

EXAMPLES = Path(__file__).parents[1] / "examples"
PUBLIC = {name: getattr(antbench, name) for name in antbench.__all__ if name != "__version__"}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
JOB_CLASSES = {name: PUBLIC[name] for name in ("Bench", "Jig")}
# Scripts depend on both meanings of these, so neither can be renamed. Add no more.
TWO_MEANINGS = {
    "--by",
    "--height",
    "--kind",
    "--simulated",
    "--standard",
    "--step",
    "--through",
    "--vna",
}


def parameters(function):
    lines = "\n".join(signature("", function))
    return set(re.findall(r"\((\w+)=?\)", lines))


@pytest.mark.parametrize("name", FUNCTIONS | JOB_CLASSES)
def test_the_docstring_describes_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    public = PUBLIC[name]
    text = inspect.getdoc(public)
    described = re.search(r"^Args:\n((?: .*\n)+)", text, re.MULTILINE)
    named = set(re.findall(r"^    (\w+): \S", described[1] if described else "", re.MULTILINE))
    assert named == parameters(public if name in FUNCTIONS else public.__init__)
    wanted = ["Raises:", "Example:", *["Returns:"] * (name in FUNCTIONS)]
    assert [heading for heading in wanted if f"\n{heading}\n" not in text] == []

    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # Looking for instruments would touch the ports of the machine that runs the tests.
    monkeypatch.setattr("antbench.jobs.instruments.discover", lambda lan: ([], []))
    example = doctest.DocTestParser().get_doctest(text, {"antbench": antbench}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed


def test_every_public_class_says_what_it_is():
    classes = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
    # A dataclass with no docstring is given its signature as one.
    bare = [name for name, each in classes.items() if (each.__doc__ or name).split("(")[0] == name]
    assert bare == []


def options(command=cli, name="antbench"):
    yield from ((name, each) for each in command.params if isinstance(each, click.Option))
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            yield from options(command.get_command(None, child), f"{name} {child}")


def sentence(option):
    return re.sub(r"\s+\[(?:default|assumed|env)\b.*\]$", "", option.help or "")


def test_every_option_has_a_whole_sentence():
    poor = [
        f"{command} {option.opts[0]}"
        for command, option in options()
        if not (option.hidden or re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", sentence(option)))
    ]
    assert poor == []


def test_an_option_has_one_meaning_everywhere():
    """Its first sentence is shared. Further ones say what is particular to the command."""
    texts = defaultdict(set)
    for _, option in options():
        texts[option.opts[0]].add(sentence(option).partition(". ")[0].rstrip("."))
    assert {flag for flag, each in texts.items() if len(each) > 1} == TWO_MEANINGS
