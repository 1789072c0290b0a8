"""A radius or a spacing with its unit."""

import pytest

from siteline.model import OPTIONS
from tests.helpers import command, command_json


@pytest.mark.parametrize(
    ("text", "value"), [("2mi", 3.218688), ("800m", 0.8), ("1.5 km", 1.5), ("15min", 15), ("1h", 60), ("2", 2)]
)
def test_a_radius_may_carry_its_unit(text, value):
    assert OPTIONS["radius"].read(text) == value


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--radius", "15min"], "is 15 min, but trips are in km"),
        (["--radius", "800m", "--mode", "walk"], "is 0.8 km, but trips are in minutes"),
        (["--spacing", "5min"], "cannot be in min"),
        (["--radius", "1,500m"], "not '1,500m'"),
    ],
)
def test_a_unit_is_never_taken_for_another(capsys, flags, words):
    code, _, error = command(capsys, "solve", "--example", "isfahan-22", *flags)
    assert code == 2 and words in error


def test_results_and_saved_files_stay_in_km(capsys, tmp_path):
    asked = ["--example", "isfahan-22", "--radius", "1mi", "--spacing", "800m", "--out", tmp_path / "plan.siteline"]
    assert command_json(capsys, "solve", *asked)["radius"] == 1.609344
    assert "a spacing of 0.8 km" in command(capsys, "score", "--scenario", tmp_path / "plan.siteline")[1]
