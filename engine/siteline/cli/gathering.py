"""From flags to a scenario and a request."""

from dataclasses import asdict
from typing import Any

from siteline.cli.flags import Inputs, Measuring, Reading, Solving
from siteline.examples import examples, load_example
from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.model.errors import InputError
from siteline.model.layer import ROLES
from siteline.model.request import Request
from siteline.scenario import Scenario


def gather(inputs: Inputs, reading: Reading, *groups: Measuring | Solving | None) -> tuple[Scenario, Request]:
    """Flags come before an example's own files and settings."""
    if bool(inputs.example) == bool(inputs.demand):
        raise InputError("Give either a demand file (--demand) or an example (--example), and not both.")
    base = load_example(inputs.example) if inputs.example else Scenario(crs=inputs.crs)
    given = {name: value for group in groups if group for name, value in asdict(group).items() if value is not None}
    settings = dict(examples()[inputs.example].settings) if inputs.example else {}
    if given.get("objective") == "fewest" or "fixed_cost" in given or "," in given.get("capacity", ""):
        # These settle the count themselves.
        settings.pop("k", None)
    settings |= given | {"options": dict(map(_option, given.get("option", [])))}
    settings.pop("option", None)
    request = Request(**settings)
    return with_files(base, inputs, reading), request


def with_files(base: Scenario, inputs: Inputs, reading: Reading) -> Scenario:
    """Every file is read before any fault is reported."""
    changes: dict[str, Any] = {} if inputs.simplify is None else {"simplify": inputs.simplify}
    crs = "planar" if base.planar else inputs.crs
    faults = []
    for role in ROLES:
        if (path := getattr(inputs, role)) is not None:
            own = asdict(reading) if role == "demand" else {"decimal": reading.decimal}
            try:
                changes[role] = read_layer(path, role, Choices(crs=crs, **own))
            except InputError as error:
                faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    return base.replace(**changes, **({"crs": crs} if crs else {}))


def _option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option takes NAME=VALUE, such as max_iterations=50, not '{text}'.")
    return name.strip().replace("-", "_"), value
