"""What the map and the table say of each facility: whether it is new, closes, moves or stays, and where it is."""

from typing import Any

from siteline.model import Closed, Facility, Plan, amount, travel_of, trip
from siteline.reports import has_own_name, markers, moved_from
from siteline.scenarios import Scenario, prepare
from siteline_ui.map.plan_cache import plan_cache


@plan_cache
def facilities_content(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """`listed` puts what changes first, a move as from and to. Each entry says if it is closed, and its number."""
    origins = moved_from(prepare(scenario, travel_of(plan)), plan)
    goals = {origin: number for number, origin in origins.items()}
    has_today = bool(plan.closed) or any(site.existing for site in plan.facilities)
    labels = markers(plan)
    listed = [row for to, origin in origins.items() for row in ((True, plan.closed.index(origin)), (False, to))]
    listed += [(True, number) for number, site in enumerate(plan.closed) if site not in goals]
    others = [number for number in range(len(labels)) if number not in origins]
    listed += [(False, number) for number in sorted(others, key=lambda number: plan.facilities[number].existing)]
    return {
        "facilities": [
            _open(site, plan, origins.get(number), has_today=has_today) | {"marker": labels[number]}
            for number, site in enumerate(plan.facilities)
        ],
        "closed": [_closed(site, plan, goals.get(site)) for site in plan.closed],
        "listed": listed,
    }


def _open(site: Facility, plan: Plan, origin: Closed | None, *, has_today: bool) -> dict[str, Any]:
    full = site.load / site.capacity if site.capacity else None
    of = f" of {amount(site.capacity)}" if site.capacity else ""
    word = "" if site.existing or not has_today else "Moves here" if origin else "New"
    label = origin.name if origin else site.name if site.existing or has_own_name(site) else site.address
    moved = f"Takes the place of {origin.name}. " if origin else ""
    return {
        "name": site.name,
        "address": site.address,
        "word": word,
        "label": label,
        "place": _place(word, label or site.name, site, origin),
        "existing": site.existing,
        "load": site.load,
        "full": full,
        "text": amount(site.load) + ("" if full is None else f" · {full:.0%}"),
        "detail": f"{moved}Serves {amount(site.load)}{of}; average trip {trip(site.mean_distance, plan)}",
    }


def _closed(site: Closed, plan: Plan, to: int | None) -> dict[str, Any]:
    word, goal = ("Closes", None) if to is None else ("Moves away", plan.facilities[to])
    return {
        "marker": f"E{site.row + 1}",
        "name": site.name,
        "address": site.address,
        "word": word,
        "label": site.name,
        "place": _place(word, site.name, site, goal),
        "xy": [site.x, site.y],
        "row": site.row,
        "to": to,
        "text": "moves" if goal else "closes",
        "detail": f"Moves to {goal.name} in this plan" if goal else "Closes in this plan",
    }


def _place(word: str, label: str, *sites: Facility | Closed | None) -> dict[str, Any]:
    """Where the map goes for a row: to both ends of a move."""
    return {"text": f"{word}: {label}" if word else label, "xy": [[site.x, site.y] for site in sites if site]}
