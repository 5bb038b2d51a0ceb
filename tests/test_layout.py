"""The shape of the source tree. `lint-imports` checks its imports."""

from collections import Counter
from pathlib import Path

import pytest

import antbench

PACKAGE, TESTS = Path(antbench.__file__).parent, Path(__file__).parent
LAYERS = ["analysis", "design", "files"]


@pytest.mark.parametrize("layer", LAYERS)
def test_no_folder_holds_more_than_15_modules(layer):
    counts = Counter(module.parent for module in (PACKAGE / layer).rglob("*.py"))
    folder, count = counts.most_common(1)[0]
    assert count <= 15, f"Split {folder} by subject."


@pytest.mark.parametrize("layer", LAYERS)
def test_the_tests_mirror_the_source(layer):
    folders = {test.parent.relative_to(TESTS) for test in (TESTS / layer).rglob("test_*.py")}
    assert folders
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []
