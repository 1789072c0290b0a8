"""`siteline check` and `siteline.check`."""

import json

import pytest

import siteline
from siteline.scenarios import bundled_examples
from tests.helpers import CASES, command, command_json

BEDS = ["--demand", "homes.csv", "--existing", "clinics.csv", "--read", "existing.capacity=beds"]


@pytest.fixture(autouse=True)
def _folder(monkeypatch):
    monkeypatch.chdir(CASES / "studies" / "beds")


def test_it_says_what_was_read_and_ends_on_the_doubts(capsys):
    code, out, _ = command(capsys, "check", *BEDS)
    demand, existing, *_, doubt, last = out.splitlines()
    assert code == 0 and "homes.csv: 4 rows, total weight 12,035;" in demand and "weight 'population'" in demand
    assert "clinics.csv: 2 rows, total capacity 65;" in existing
    assert doubt.startswith("warning: ") and doubt.endswith("(--read existing.capacity=none).")
    assert last == "1 doubt to look at."


def test_the_command_prints_the_librarys_table(capsys):
    table = siteline.check(siteline.Scenario("homes.csv", existing=siteline.Source("clinics.csv", capacity="beds")))
    assert command_json(capsys, "check", *BEDS)["notices"] == table.to_dict("records")
    assert table[["level", "code", "layer"]].to_numpy().tolist() == [
        ["note", "read", "demand"], ["note", "read", "existing"], ["warning", "capacity_sliver", "existing"],
    ]  # fmt: skip


def test_files_that_do_not_fit_together_are_described_and_then_refused(capsys, tmp_path):
    (matrix := tmp_path / "trips.csv").write_text("from,to,minutes\nX,P,1\nY,P,2\nX,Q,3\nY,Q,4\n")
    code, out, err = command(capsys, "check", "--demand", "homes.csv", "--matrix", matrix, "--json")
    notices = json.loads(out)["notices"]
    assert code == 2 and notices[-1]["level"] == "error" and notices[-1]["text"] in err
    assert [notice["layer"] for notice in notices if notice["code"] == "read"] == ["demand", "matrix"]


def test_sites_can_be_checked_before_there_is_any_demand(capsys):
    notices = command_json(capsys, "check", "--existing", "clinics.csv")["notices"]
    assert [notice["code"] for notice in notices] == ["read", "beds_unused"]


@pytest.mark.parametrize("name", bundled_examples())
def test_no_example_is_in_doubt(capsys, name):
    assert command(capsys, "check", "--example", name)[1].endswith("\nNothing is in doubt.\n")
