"""With --miles every length that is read or typed is in miles, and all data stays in km."""

import ast
import html
import io
import re
import zipfile

import pandas as pd
import pytest

import siteline
from siteline.model import KM, MILES, note
from tests.helpers import ROOT, command, command_json
from tests.in_miles import PARK, metric_in, town, town_flags

SIZES = {"mi": 1609.344, "ft": 0.3048, "km": 1000, "m": 1, "mph": 1609.344, "km/h": 1000}
QUESTIONS = [
    "solve -k 1 --leeway 5 --simplify 0",
    "solve -k 1 --objective center --spacing 1mi",
    "solve -k 2 --objective fair --survive bridge",
    "solve --objective cover --radius 0.5mi --target 70",
    "solve -k 1 --objective backup --radius 2mi",
    "solve --budget 10 --fixed-cost 10",
    "solve --mode drive --fixed-cost 100",
    "solve -k 1 --mode walk --radius 15min",
    "stages -k 2",
    "compare -k 1",
    "solve -k 1 --close 1 --distance streets --radius 3mi --groups old",
    "moves --most 1",
    "bridges",
    "check --mode drive",
]


@pytest.fixture(scope="module")
def flags(tmp_path_factory):
    return town_flags(tmp_path_factory.mktemp("town"))


@pytest.fixture
def said(capsys, flags):
    def run(line, *more, code=0):
        several = ["--existing", flags[1]] if line.startswith("moves") else []  # one at each demand point
        status, out, err = command(capsys, *line.split(), *flags, *several, *more)
        assert status == code, err
        return out + err

    return run


def report_text(path):
    page = re.sub(r"<(style|script).*?</\1>", "", path.read_text("utf-8"), flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def lengths_in(text):
    found = re.findall(r"(\d[\d,.]*) (?:person-)?(km/h|mph|km|mi|ft|m)\b", text.replace(PARK, ""))
    return [float(number.replace(",", "")) * SIZES[unit] for number, unit in found]


@pytest.mark.parametrize("line", QUESTIONS)
def test_a_command_says_the_same_lengths_in_miles_and_none_in_km(said, tmp_path, line):
    has_report = line.startswith(("solve", "score", "stages"))
    in_km, in_miles = said(line), said(line, "--miles", *["--out", tmp_path / "plan.html"] * has_report)
    assert metric_in(in_km)
    assert metric_in(in_miles + (report_text(tmp_path / "plan.html") if has_report else "")) == []
    in_miles = re.sub(r"note: With --miles.*", "", in_miles)
    assert lengths_in(in_miles) == pytest.approx(lengths_in(in_km), rel=0.08)  # each is rounded to two digits


def test_by_hand(said, tmp_path):
    text = said("score --miles --radius 2.01 --price-per-mile 2 --groups old", "--out", tmp_path / "plan.html")
    assert "the average trip is 2.5 mi" in text and "1,000 person-mi" in text
    assert "note: With --miles, --radius 2.01 was read as 2.01 mi." in text
    assert re.search(r"Logistic cost +2,000\n", text) and re.search(r"Longest trip +5 mi\n", text)
    assert re.search(r"Average trip \(mi\).*\n.*\n.*Clinic.* 2\.5 ", text)
    assert re.search(r"old +80 +3\.75 +5 +37\.5", text)  # (10 + 40 + 250) / 80 miles, and 30 of the 80 are near
    report = report_text(tmp_path / "plan.html")
    assert "2 per mi" in report and "2.01 mi" in report
    assert f"near {PARK}" in said("solve --miles -k 1")


@pytest.mark.parametrize(
    ("in_miles", "in_km"),
    [
        ("--radius 2", "--radius 3.218688"),
        ("--radius 800m --spacing 1", "--radius 0.8 --spacing 1.609344"),
        ("--mode walk --speed 3 --radius 20", "--mode walk --speed 4.828032 --radius 20"),
        ("--price-per-km 2", "--price-per-km 2"),
        ("--price-per-mile 1.609344", "--price-per-km 1"),
        ("--distance mesh --cell-size 0.25", "--distance mesh --cell-size 0.402336"),
        ("--objective share --decay exponential --radius 2 --beta 1.609344",
         "--objective share --decay exponential --radius 2mi --beta 1"),
        ("--objective share --radius 2 --beta 3", "--objective share --radius 2mi --beta 3"),
    ],
)  # fmt: skip
def test_a_bare_number_is_in_miles_and_json_stays_in_km(capsys, flags, in_miles, in_km):
    rivals = ["--competitors", flags[3]] if "share" in in_km else []
    first, second = (
        command_json(capsys, "solve", "-k", 1, *flags, *rivals, *line.split()) | {"seconds": 0, "prepare_seconds": 0}
        for line in (f"--miles {in_miles}", in_km)
    )
    assert first == second


def test_a_saved_file_stays_in_km_and_its_notices_can_be_read_in_either(capsys, said, tmp_path):
    saved = tmp_path / "plan.siteline"
    assert "stays in km" in said("solve -k 1 --miles --distance streets --radius 2", "--out", saved)
    with zipfile.ZipFile(saved) as archive:
        assert b'"miles"' not in archive.read(archive.namelist()[0])
    in_km, in_miles = ("".join(command(capsys, "score", "--scenario", saved, *more)[1:]) for more in ([], ["--miles"]))
    assert "Within 3.22 km" in in_km and "street, 161 m in all" in in_km
    assert "Within 2 mi" in in_miles and "street, 528 ft in all" in in_miles and "was read as" not in in_miles


def test_an_error_is_in_miles_and_its_advice_works(said, flags, tmp_path):
    (sites := tmp_path / "sites.csv").write_text(flags[3].read_text())  # only beside the clinic
    line = "solve --miles --objective fewest --radius"
    refusal = said(f"{line} 3", "--candidates", sites, code=2)
    assert "no allowed site within 3 mi: Quay" in refusal and not metric_in(refusal)
    radius = re.search(r"A radius of ([\d.]+) mi would work", refusal)[1]
    assert float(radius) == pytest.approx(5, abs=0.002) and said(f"{line} {radius}", "--candidates", sites)
    assert "is 2 mi, but trips are in minutes" in said("score --miles --mode walk --radius 2mi", code=2)
    assert "not both" in said("score --price-per-km 1 --price-per-mile 1", code=2)


def test_planar_units_are_left_alone(capsys, tmp_path):
    (demand := tmp_path / "demand.csv").write_text("x,y\n0,0\n4,0\n")
    line = ["solve", "--demand", demand, "--crs", "planar", "-k", 1, "--radius", 3, "--miles"]
    _, out, err = command(capsys, *line)
    assert "average trip is 2 units" in out and "read as" not in err and command_json(capsys, *line)["radius"] == 3
    assert "not miles" in command(capsys, *line, "--price-per-mile", 1)[2]


def test_the_tables_of_sweep_and_distance(capsys, flags, tmp_path):
    def table(*line):
        return pd.read_csv(io.StringIO(command(capsys, *line, "--miles")[1]))

    # A second facility at the park leaves 100 people a mile from it, and 100 three miles.
    (run,) = table("sweep", *flags, "-k", 1, "--spacing", 0.5, "--workers", 1).itertuples()
    assert (run.unit, run.spacing) == ("mi", 0.5)
    assert (run.cost, run.objective_value) == pytest.approx((400, 400), 1e-3)
    (run,) = table("sweep", *flags, "-k", 1, "--objective", "cover", "--radius", 0.1, "--workers", 1).itertuples()
    assert run.objective_value == 200  # people, which are not converted
    ends = town()["demand"][["lon", "lat"]].to_numpy()
    pd.DataFrame([[*ends[0], *ends[1]]], columns=["sx", "sy", "tx", "ty"]).to_csv(
        pairs := tmp_path / "p.csv", index=False
    )
    assert table("distance", "--pairs", pairs)["distance"][0] == pytest.approx(1, 1e-4)
    (walk,) = table("distance", "--pairs", pairs, *flags[-2:], "--mode", "walk", "--speed", 3).itertuples()
    assert (walk.distance, walk.miles) == pytest.approx((20, 1), 1e-3)


def test_a_new_bridge_and_a_mesh_are_typed_in_feet_and_miles(capsys, said):
    assert "--suggest 300 was read as 300 ft" in (text := said("bridges --miles --suggest 300"))
    assert not metric_in(text)
    line = ["risk", "--example", "mazandaran", "-k", 1, "--cell-size"]
    in_miles, in_km = ("".join(command(capsys, *line, *more)[1:]) for more in ([25, "--miles"], [40.2336]))
    assert not metric_in(in_miles) and re.findall(r"\d+\.\d{6}", in_miles) == re.findall(r"\d+\.\d{6}", in_km) != []


def test_the_library_words_in_miles_and_counts_in_km(tmp_path):
    scenario, path = siteline.Scenario(**town()), tmp_path / "plan.html"
    plan = siteline.score(scenario, distance="streets", radius=2, miles=True)
    assert (plan.radius, plan.unit) == (2, "km") and plan.mean_distance == pytest.approx(4.02336, 1e-4)
    assert "2.5 mi" in repr(plan) and "528 ft" in " ".join(plan.warnings)
    assert "161 m" in " ".join(plan.to_dict()["warnings"])
    siteline.export(scenario, plan, path)
    assert "1.24 mi" in report_text(path) and not metric_in(report_text(path))
    siteline.export(scenario, plan, path, miles=False)
    assert "2 km" in report_text(path) and not re.search(r"\d (mi|ft)\b", report_text(path))
    with pytest.raises(siteline.InputError, match="True or False"):
        siteline.score(scenario, miles="no")


def test_a_notice_is_the_same_one_in_either_unit():
    notice = note("far", lambda units: f"{PARK} is {units.text(5)} away.").after("Kept: ")
    shown = notice.shown_in(MILES)
    assert shown.text == f"Kept: {PARK} is 3.1 mi away." and shown.shown_in(KM).text == f"Kept: {PARK} is 5 km away."
    assert shown == notice and len({shown, notice}) == 1


def test_no_source_file_writes_a_unit_after_a_number_itself():
    """This reaches the notices that no question above brings about."""
    found = []
    for path in (path for folder in ("engine", "ui", "pages") for path in (ROOT / folder).rglob("*.py")):
        text = path.read_text("utf-8")
        if not re.search(r"\} (square )?k?m\b|unit\}", text):
            continue
        for node in (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.JoinedStr)):
            if re.search(r"\} (square )?k?m\b|\{(plan|problem|matrix)\.(spacing_)?unit\}", ast.unparse(node)):
                found.append(f"{path.name}:{node.lineno}")
    assert found == []
