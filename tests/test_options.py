"""An option is declared once. Signatures, flags and links are held to the declarations, and there is one merge."""

import inspect
import subprocess
import sys
from dataclasses import dataclass, fields, replace
from typing import Annotated

import pytest
import typer

import siteline
from siteline.cli.main import app
from siteline.cli.option_flags import OptionFlags
from siteline.model import MODES, OPTIONS, SETTINGS, Number, Option, Presentation, Request, Switch, Topic, Travel
from siteline.model.options import options_of
from siteline.planning import merged
from siteline.scenarios import Case
from siteline.studies import sweep
from siteline_ui.lessons import follow_link
from siteline_ui.workspace import Workspace

SCORING = {name: option for name, option in OPTIONS.items() if option.scores}
BY_CAR = Request(k=6, distance="streets", mode="drive", traffic=2, radius=8, solver="cbo", options={"bodies": 4})


def defaults_of(function):
    return {name: own.default for name, own in inspect.signature(function).parameters.items()}


def declared(options):
    return {name: None if option.default == {} else option.default for name, option in options.items()}


@pytest.mark.parametrize(("function", "options"), [(siteline.solve, OPTIONS), (siteline.score, SCORING)])
def test_a_signature_has_the_declared_options_and_no_others(function, options):
    others = {"scenario": inspect.Parameter.empty, "progress": None, "cancel": None, "miles": False}
    others |= {own.name: None for own in fields(Presentation)}
    others |= {"on_frame": None} if function is siteline.solve else {}
    assert defaults_of(function) == declared(options) | others


def test_a_scenario_takes_every_setting():
    assert declared(SETTINGS).items() <= defaults_of(siteline.Scenario).items()


def test_every_field_is_declared_and_every_travel_option_reaches_the_router():
    assert {own.name for own in fields(Request)} - {option.field for option in OPTIONS.values()} == {"tuning"}
    travel = {option.field: option.default for option in OPTIONS.values() if option.topic is Topic.TRAVEL}
    assert travel == vars(Travel())
    assert {name for mode in MODES.values() for name in mode.takes} <= travel.keys()


@pytest.mark.parametrize(("name", "options"), [("solve", OPTIONS), ("score", SCORING)])
def test_a_command_has_the_flags_of_its_function(name, options):
    flags = {own.name: tuple(own.opts) for own in typer.main.get_command(app).commands[name].params}
    every = {**OPTIONS, **SETTINGS}
    assert {name: flags[name] for name in flags.keys() & every.keys()} == {
        name: option.flags for name, option in {**options, **SETTINGS}.items()
    }


def test_help_imports_nothing_heavy():
    code = "import sys, siteline.cli.main; print(*{'numpy', 'pandas', 'shapely', 'numba'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_a_declaration_gives_a_flag_its_check_and_its_lists():
    @dataclass
    class Made:
        most_stops: Annotated[int, Option("Stops", Number(whole=True, most=5), Topic.TRAVEL, "", sweeps=True)] = 4
        lifts: Annotated[bool, Option("Lifts", Switch(), Topic.TRAVEL, "")] = True

    options = options_of(Made)
    assert [option.flags for option in options.values()] == [("--most-stops",), ("--no-lifts",)]
    assert OptionFlags(options).gathered({"most_stops": "3", "lifts": True}) == {"most_stops": 3, "lifts": False}
    assert OptionFlags(options, lists=True).gathered({"most_stops": "1,3-4", "lifts": None}) == {
        "most_stops": [1, 3, 4]
    }
    with pytest.raises(siteline.InputError, match=r"Stops \(--most-stops\) must be at most 5, not 6"):
        OptionFlags(options).gathered({"most_stops": "6", "lifts": None})


@pytest.mark.parametrize(
    ("given", "changes"),
    [
        ({}, {}),
        ({"distance": "streets"}, {}),
        ({"mode": "walk"}, {"mode": "walk", "traffic": None}),
        ({"distance": "pd"}, {"distance": "pd", "mode": None, "traffic": None, "radius": 2}),  # 8 min at 15 km/h
        ({"objective": "fewest"}, {"objective": "fewest", "k": None}),
        ({"fixed_cost": 0}, {"fixed_cost": 0, "k": None}),
        ({"close": 0}, {}),
        ({"close": 1, "k": 2}, {"close": 1, "k": 2}),
        ({"capacity": "5,6"}, {"capacity": (5, 6), "k": None}),
        ({"solver": "auto"}, {"solver": "auto", "options": {}}),
        ({"options": ["max-iterations=3"]}, {"options": {"bodies": 4, "max_iterations": "3"}}),
    ],
)
def test_what_is_given_comes_before_an_examples_settings(given, changes):
    assert merged(BY_CAR, given) == replace(BY_CAR, **changes)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"tuning": 1.0}, "no argument called 'tuning'"),
        ({"raduis": 1}, "Did you mean 'radius'"),
        ({"split": "no"}, "True or False"),
        ({"aversion": 11}, "at most 10"),
        ({"mode": "walk", "distance": "spd"}, "along the streets, not by 'spd'"),
    ],
)
@pytest.mark.parametrize("name", ["compare", "closing_costs", "moves", "rank_bridges", "sweep"])
def test_every_study_refuses_a_bad_argument_by_name(name, given, words):
    with pytest.raises(siteline.InputError, match=words):
        getattr(siteline, name)(siteline.example("isfahan-22"), **given)


def test_a_sweep_gives_a_modes_option_to_that_mode_alone(monkeypatch):
    def runs(**given):
        return [(one.mode, one.speed, one.traffic) for _, one in sweep.runs_of([Case("", None, Request())], given)]

    assert runs(mode=["walk", "drive"], speed=4, traffic=2) == [("walk", 4, None), ("drive", None, 2)]
    with pytest.raises(siteline.InputError, match=r"--traffic\) is for driving"):
        runs(mode=["walk", "bike"], traffic=2)
    monkeypatch.setattr(sweep, "_VARIED", ["mode", "traffic"])
    assert runs(mode=["walk", "drive"], traffic=[1, 2]) == [
        ("walk", None, None),
        ("drive", None, 1),
        ("drive", None, 2),
    ]


@pytest.mark.parametrize(
    ("link", "wanted"),
    [
        ({"example": "isfahan-22", "fixed_cost": "9", "seed": "3"}, Request(k=2, fixed_cost=9, seed=3)),
        ({"example": "isfahan-22", "objective": "fewest", "radius": "2"}, Request(objective="fewest", radius=2)),
        ({"example": "coquimbo", "distance": "streets"}, Request(k=6, distance="streets")),
        ({"example": "coquimbo", "mode": "bike", "speed": "9"}, Request(k=6, distance="streets", mode="bike", speed=9)),
    ],
)
def test_a_link_sets_the_form(link, wanted):
    follow_link(space := Workspace(), link)
    assert space.request == replace(wanted, cut_off="leave-small")
