"""Every `sh` and `python` block of a page runs, in order, in one empty folder."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


def script(page):
    """The install commands are left to CI, which runs them as they stand."""
    parts = ["set -eo pipefail", "trap 'echo \"failed: $BASH_COMMAND\" >&2' ERR"]
    for language, code in blocks(page, "sh", "python"):
        if language == "python":
            parts.append(f"python - <<'END_OF_BLOCK'\n{code}END_OF_BLOCK")
        elif "-m venv" not in code:
            lines = code.replace("\\\n", " ")
            parts.append(
                re.sub(r"(?m)^(.*?) +# exit (\d+).*$", r"c=0; \1 || c=$?; [ $c = \2 ]", lines)
            )
    return "\n".join(parts)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh", "python")], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, program):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [program("bash"), "-c", script(page)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    if page.name == "tutorial.md":
        quoted = "".join(text for _, text in blocks(page, "text")).replace(" ...", "")
        assert [line for line in quoted.splitlines() if line not in done.stdout] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_config_is_toml(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
        titles = re.findall(r"(?m)^#+ (.*)", (page.parent / (link or page.name)).read_text("utf-8"))
        assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in titles]
    assert all(tomllib.loads(code) for _, code in blocks(page, "toml"))


def test_the_notebook_runs():
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert sum("image/png" in each for each in shown) == 3
    assert any("<strong>INCOMPLETE" in each.get("text/html", "") for each in shown)


def test_the_script_draws_the_pictures_that_the_pages_show(tmp_path):
    script = ROOT / "docs" / "pictures" / "source" / "draw.py"
    subprocess.run([sys.executable, script, tmp_path], check=True)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert set(re.findall(r"\]\(pictures/(.*?)\)", text)) == {f.name for f in tmp_path.iterdir()}


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
