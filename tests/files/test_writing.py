import csv
import io
import json
import os
from dataclasses import dataclass, field

import numpy as np
import pytest

from antbench.analysis.trace import NOT_IN_JSON
from antbench.errors import InputError
from antbench.files.csv_text import to_csv
from antbench.files.json_text import to_json
from antbench.files.output import check_writable, write_file


def test_a_write_that_breaks_off_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "half"
        raise OSError(28, "No space left on device")

    path = write_file(tmp_path / "new" / "a.txt", "old", overwrite=False)
    with pytest.raises(InputError, match="No space"):
        write_file(path, pieces(), overwrite=True)
    with pytest.raises(InputError, match="--force"):
        write_file(path, "other", overwrite=False)
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("file/b", "not a folder")])
def test_an_unusable_path_is_named(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        write_file(tmp_path / name, "", overwrite=True)


def test_a_device_is_never_replaced():
    with pytest.raises(InputError, match="device"):
        check_writable(os.devnull, overwrite=True)


def test_json_is_strict():
    @dataclass
    class Result:
        values: object
        hidden: object = field(default=object, metadata=NOT_IN_JSON)

    values = [np.array([1.5, np.nan, -np.inf]), 3 - 4j, complex("inf"), np.bool_(True)]
    assert json.loads(to_json(Result(values))) == {
        "values": [[1.5, None, None], [3, -4], None, True]
    }


def test_csv_text_never_starts_a_formula_and_numbers_stay_numbers():
    text = to_csv(["=h"], [["=1+1"], [" @x"], ["-2+3"], [-2.5], ["a,b"]])
    cells = [row[0] for row in csv.reader(io.StringIO(text))]
    assert cells == ["'=h", "'=1+1", "' @x", "'-2+3", "-2.5", "a,b"]


@pytest.mark.parametrize(("count", "name"), [(2, "a"), (30, 'Γ\n"'), (30, "\udc80")])
def test_a_list_of_results_is_laid_out_as_the_standard_library_does(count, name):
    items = [{"file": name, "empty": [], "none": {}, "hz": [1e-7, 2.44e9, None]}] * count
    assert to_json(items) == json.dumps(items, indent=2)
