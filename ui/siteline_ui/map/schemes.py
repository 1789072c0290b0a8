"""What a map's colours can mean for a plan, and which meaning suits its question. See also assets/scheme.js."""

from typing import Any

import numpy as np

from siteline.model import GAIN, LOSS, SERIES, STREETS, TRIP_BANDS, Floats, Plan, changes_from_today, travel_of
from siteline.reports import band_labels, band_limits, catchment_neighbours, shades_apart
from siteline.scenarios import Scenario, prepare
from siteline_ui.map.packing import packed, shown_rows
from siteline_ui.map.plan_cache import plan_cache
from siteline_ui.workspace import Workspace

CATCHMENT, TRIP, CHANGE = "catchment", "trip", "change"
SCHEMES = "colour schemes"  # a key of the workspace's choices: for each offer of schemes, the one that was chosen
_HEAT = ("#fdf3c4", "#fbdd8b", "#f7bb5c", "#ee9140", "#db6534", "#b93c35", "#8a1f3c", "#55123a")
_SLACK = 1 + 1e-6  # trips reach the map in single precision, and one that is just at the radius must stay within it


def map_colours() -> dict[str, Any]:
    inks = {fill: ink_on(fill) for fill in SERIES}
    return {"gain": GAIN, "loss": LOSS, "trips": TRIP_BANDS, "heat": _HEAT, "inkOn": inks}


def ink_on(fill: str) -> str:
    """Black or white, whichever has more contrast with a colour by WCAG's formula."""
    channels = np.array(list(bytes.fromhex(fill[1:]))) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    luminance = linear @ (0.2126, 0.7152, 0.0722)
    return "#000000" if (luminance + 0.05) / 0.05 > 1.05 / (luminance + 0.05) else "#ffffff"


def offered_schemes(plan: Plan) -> list[str]:
    """The one that suits the question comes first."""
    only_today = all(site.existing for site in plan.facilities) and not plan.closed
    changes = [CHANGE] if plan.today_distances is not None and not only_today else []
    if plan.captured_weight is not None:  # a share of the market is about who is won, not how far they go
        return [CATCHMENT, TRIP, *changes]
    by_trip = only_today or plan.radius or (plan.distance == STREETS and not plan.leeway)  # bands would hide a leeway
    return [*changes, TRIP, CATCHMENT] if by_trip else [*changes, CATCHMENT, TRIP]


def chosen_scheme(space: Workspace, plan: Plan) -> str:
    offered = offered_schemes(plan)
    return str(space.choices.get(SCHEMES, {}).get(",".join(offered), offered[0]))


@plan_cache
def schemes_content(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    pairs, changes = catchment_neighbours(prepare(scenario, travel_of(plan)), plan), changes_from_today(plan)
    return {
        "schemes": offered_schemes(plan),
        "neighbours": pairs.tolist(),
        "shades": shades_apart(len(plan.facilities), pairs),
        "bands": _bands(plan),
        "changeOf": None if changes is None else packed_changes(changes),
        "against": "Against today",
    }


def schemes_like(plan: Plan, model: Plan) -> dict[str, Any]:
    """So that a colour means the same on two maps that are set side by side."""
    own, other = offered_schemes(plan), offered_schemes(model)
    schemes = other if set(own) == set(other) else own
    return {"schemes": schemes, "bands": _bands(model if model.unit == plan.unit else plan)}


def packed_changes(changes: Floats) -> str:
    return packed(np.sign(changes[shown_rows(len(changes))]), "i1")


def _bands(plan: Plan) -> dict[str, Any]:
    limits = (_SLACK * band_limits(plan)).tolist()
    return {"limits": limits, "labels": band_labels(plan), "brief": band_labels(plan, brief=True)}
