"""The public interface as it is now, in the form that `samples/interface.json` records."""

import contextlib
import inspect
import io
import json
import sys
import tempfile
from dataclasses import fields
from pathlib import Path
from unittest import mock

import typer

import siteline
from siteline.cli.main import app, main

RIVER = ["--example", "isfahan-22"]


def current():
    """Each entry is a list to which a release may add. One whose name ends in "in order" may grow at its end only."""
    found = {"library": sorted(siteline.__all__)}
    callables = {name: getattr(siteline, name) for name in siteline.__all__ if not name.endswith("Error")}
    for name, function in callables.items():
        if name != "Plan":
            found |= _arguments(name, function)
    found["Scenario attributes"] = [name for name in dir(siteline.Scenario) if not name.startswith("_")]
    plan = siteline.solve(siteline.Scenario(_examples() / "isfahan-22.csv"), 2)
    records = {"Plan": plan, "Facility": plan.facilities[0], "Frame": plan.frames[0]}
    for name, record in (records | {"MatrixResult": siteline.solve_matrix([[1]], 1)}).items():
        found[f"{name} fields"] = [field.name for field in fields(record) if not field.name.startswith("_")]
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        found[f"flags of siteline {name}".strip()] = [flag for option in command.params for flag in option.opts]
    found["choices"] = sorted(
        line.split()[0].split("=")[0] for line in _printed("list").splitlines() if line[:1] == " "
    )
    return found | _json_keys() | _addresses()


def _examples():
    return Path(__file__).parents[1] / "data" / "examples"


def _arguments(name, function):
    own = inspect.signature(function).parameters.values()
    described = [(p.kind, p.name if p.default is p.empty else f"{p.name}={p.default!r}") for p in own]
    positional = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return {
        f"{name} arguments in order": [text for kind, text in described if kind == positional],
        f"{name} keywords": [text for _, text in described],
    }


def _printed(*arguments):
    out = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["siteline", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.suppress(SystemExit),
    ):
        main()
    return out.getvalue()


def _keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in (path + name, *_keys(item, f"{path}{name}."))}
    return set()


def _json_keys():
    with tempfile.TemporaryDirectory() as folder:
        sites = Path(folder, "sites.csv")
        sites.write_text("lon,lat\n51.64,32.66\n")
        runs = {
            "solve": [*RIVER, "--existing", sites],
            "score": [*RIVER, "--existing", sites],
            "compare": [*RIVER, "--solver", "kmeans"],
            "bridges": [*RIVER, "--existing", sites, "--suggest", 400],
            "risk": ["--example", "mazandaran", "--cell-size", 30],
            "sweep": ["isfahan-22", "--solver", "kmeans", "--workers", 1],
            "inspect": [_examples() / "isfahan-22.csv"],
        }
        return {
            f"keys of {name}": sorted(_keys(json.loads(_printed(name, *own, "--json")))) for name, own in runs.items()
        }


def _addresses():
    from siteline_ui import lessons, shell

    return {"pages": list(shell._PAGES), "lessons": list(lessons.LESSONS), "link settings": list(lessons._SETTINGS)}


if __name__ == "__main__":
    print(json.dumps(current(), indent=1))
