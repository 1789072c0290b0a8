"""Plans in plain words, the same for pages, reports and the command line."""

import re
from collections.abc import Mapping

import numpy as np

from siteline.model.errors import amount, counted, in_a_row
from siteline.model.figures import beside_today, covered_share, people, spacing_text, trip
from siteline.model.plan import Closed, Facility, Plan, open_rows, request_of, travel_of
from siteline.model.roles import ALL_ROLES
from siteline.model.rounding import about, percent
from siteline.model.travel import MODES
from siteline.objectives import objective_of
from siteline.reports.worst_day import worst_day_clause

_MOST_PLACES, _MOST_NAMES = 2, 4  # of new and of closed facilities in a sentence that can still be said in one breath


def headline(plan: Plan) -> str:
    """One sentence that a planner could repeat to a council: the decision, and then what it does."""
    new = [site for site in plan.facilities if not site.existing]
    asked = _what_was_asked(plan, len(new))
    if new or plan.closed:
        opening = f"{_decision(plan, new)}{asked and f', which {asked}'}: "
    else:
        opening = f"With today's {counted(len(plan.facilities), 'facility', 'facilities')}, "
        if plan.stop_reason != "given" or asked:
            opening = f"Open nothing new{asked and f', which {asked}'}: {opening.lower()}"
    if plan.mean_distance is None:
        return f"{opening}nobody is served."
    is_a_change = plan.today and (new or plan.closed)
    sentence = opening + (_against_today(plan) if is_a_change else objective_of(request_of(plan)).result_in_words(plan))
    if plan.unserved_weight:
        share = plan.unserved_weight / (plan.served_weight + plan.unserved_weight)
        without = f"{about(plan.unserved_weight)} ({percent(share)})"
        if is_a_change and _newly_served(plan) < 0:
            sentence += f"; in all, {without} go without"
        else:  # "still", or the change would seem to be the cause
            sentence += f", but {without} {'still go' if is_a_change else 'go'} without"
    return f"{sentence}; {worst_day_clause(plan)}." if plan.worst_case else f"{sentence}."


def who_rides(plan: Plan) -> str:
    """Empty for any mode but public transport."""
    if plan.riding_weight is None or plan.walking_weight is None or not plan.served_weight:
        return ""
    riding, share = about(plan.riding_weight).capitalize(), percent(plan.riding_weight / plan.served_weight)
    return f"{riding} {people(plan)} ({share}) ride, and {about(plan.walking_weight)} walk all the way."


def own_shares(plan: Plan) -> dict[str, str]:
    """The shares of all the demand that only the plan's objective counts, by their labels."""
    labels = objective_of(request_of(plan)).shares_of_people(plan)
    return {label: covered_share(plan, getattr(plan, name)) for name, label in labels.items()}


def _what_was_asked(plan: Plan, new: int) -> str:
    """The target, the budget and the spacing, as far as the plan keeps them."""
    request, codes, parts = request_of(plan), {notice.code for notice in plan.notices}, []
    if request.target is not None and "target_missed" not in codes:
        parts.append(f"meets the target of {request.target:g}%")
    if request.budget is not None and request.k != 0 and "over_budget" not in codes:
        parts.append(f"spends {amount(plan.fixed_cost)} of the budget of {amount(request.budget)}")
    if request.spacing is not None and new and "spacing_broken" not in codes:
        parts.append(f"keeps a spacing of {spacing_text(plan)}")
    return in_a_row(parts) if parts else ""


def has_own_name(site: Facility | Closed) -> bool:
    return not re.fullmatch(r"(Facility|Candidate|Existing) \d+", site.name)


def _decision(plan: Plan, new: list[Facility]) -> str:
    if not plan.closed:
        return f"Open {_new_sites(plan, new)}"
    names = [site.name for site in plan.closed]
    if len(names) == 1:
        (site,) = plan.closed
        closing = site.name if has_own_name(site) or not site.address else f"{site.name} ({site.address})"
    else:
        closing = in_a_row(names if len(names) <= _MOST_NAMES else [*names[:3], f"{len(names) - 3} more"])
    if len(names) == len(new) == 1:
        return f"Move {closing} to {new[0].name if _goes_by_name(new[0]) else f'a site {new[0].address}'}".rstrip()
    if len(names) == len(new):
        return f"Move {closing} to {_new_sites(plan, new, 'site', 'sites')}"
    return f"Close {closing}, and open {_new_sites(plan, new)}" if new else f"Close {closing}"


def _goes_by_name(site: Facility) -> bool:
    return has_own_name(site) or site.x is None


def _new_sites(plan: Plan, new: list[Facility], one: str = "facility", many: str = "facilities") -> str:
    """How many, and each one's place; of many, only the busiest's."""
    kind = "new " if plan.closed or len(new) < len(plan.facilities) else ""
    sites = counted(len(new), kind + one, kind + many)
    shown = new if len(new) <= _MOST_PLACES else [max(new, key=lambda site: site.load)]
    places = [f"at {site.name}" if _goes_by_name(site) else site.address for site in shown]
    if not all(places):  # a plan from an older file has no addresses
        return sites
    if len(new) == 1:
        return f"{sites} {places[0]}"
    if len(shown) < len(new):
        return f"{sites} (the busiest {places[0]})"
    are_compound = any(" and " in place or "," in place for place in places)
    return f"{sites} ({'; '.join(places) if are_compound else in_a_row(places)})"


def _trip_noun(plan: Plan) -> str:
    return MODES[str(plan.mode)].noun if travel_of(plan).is_routed else "trip"


def _newly_served(plan: Plan) -> float:
    """Beside today; below 0 if fewer are served."""
    more = ((plan.today or {}).get("unserved_weight") or 0) - plan.unserved_weight
    return more if abs(more) > 1e-9 * (plan.served_weight + plan.unserved_weight) else 0.0


def _some_get_or_lose_a_facility(plan: Plan) -> tuple[bool, bool]:
    """Under capacities both can happen at once. Of points that are split, it is only known that they may."""
    before, after = plan.today_distances, plan.distances
    were_unserved, are_unserved = bool((plan.today or {}).get("unserved_weight")), bool(plan.unserved_weight)
    if before is None or plan.flows is not None:
        return were_unserved, are_unserved
    had, have = np.isfinite(before), np.isfinite(after)
    return were_unserved and bool((have & ~had).any()), are_unserved and bool((had & ~have).any())


def _against_today(plan: Plan) -> str:
    objective = objective_of(request_of(plan))
    own = objective.change_in_words(plan)
    if objective.shares_of_people(plan):  # all facilities count for each person, so one trip says little
        return own or objective.result_in_words(plan)
    newly = _newly_served(plan)
    # An average falls when those who live farthest are turned away, so who is served comes first.
    whose = " of those served" if newly < 0 else ""
    changes = [
        f"{about(abs(newly))} {'more' if newly > 0 else 'fewer'} {people(plan)} are served" if newly else "",
        own or f"the average {_trip_noun(plan)}{whose} {beside_today(plan, 'mean_distance')}",
    ]
    return ", and ".join(filter(None, [", ".join(filter(None, changes)), _who_is_affected(plan)]))


def _who_is_affected(plan: Plan) -> str:
    today, noun, newly = plan.today or {}, _trip_noun(plan), _newly_served(plan)
    if "longer_weight" not in today:  # a plan from an older file
        return ""
    gain, loss = f"get a shorter {noun}", f"{'travel' if noun == 'trip' else noun} further"
    if plan.direction == "from":
        gain, loss = "are reached sooner", "wait longer"
    some_get_one, some_lose_one = _some_get_or_lose_a_facility(plan)
    gain += " or are newly served" if some_get_one else ""
    loss += " or lose their facility" if some_lose_one else ""
    # The newly served count among those who gain, and had no trip that could get shorter.
    gaining, losing = 0 if newly > 0 else today["shorter_weight"], today["longer_weight"]
    if gaining and losing:
        return f"{about(gaining)} {people(plan)} {gain} while {about(losing)} {loss}"
    if gaining or losing:
        return f"{about(gaining or losing or 0)} {people(plan)} {gain if gaining else loss}"
    return "no trip grows" if plan.closed else ""


def markers(plan: Plan) -> list[str]:
    """The short labels on the map: E1, E2 and so on for existing facilities, and 1, 2 for new ones."""
    rows = open_rows(plan)
    return [*(f"E{row + 1}" for row in rows), *(str(number + 1) for number in range(len(plan.facilities) - len(rows)))]


def columns_in_words(columns: Mapping[str, str], captions: Mapping[str, str] | None = None) -> str:
    """Which columns of one layer were used: "weight 'pop'; place 'lon', 'lat'"."""

    def named(column: str) -> str:
        return f"'{column}'" + (f" ({captions[column]})" if captions and column in captions else "")

    words = {"fixed_cost": "fixed cost", "limit": "speed limit", "oneway": "one-way", "level_end": "end level"}
    words |= {"limit_back": "speed limit back", "speed_back": "speed back"}
    parts = [
        f"{words.get(key, key)} {named(name)}" for key, name in columns.items() if key not in ("x", "y", "time_back")
    ]
    place = ", ".join(dict.fromkeys(f"'{columns[axis]}'" for axis in "xy" if axis in columns))
    return "; ".join(parts + ([f"place {place}"] if place else []))


def columns_read(plan: Plan) -> str:
    return " ".join(f"{ALL_ROLES[role].title}: {columns_in_words(own)}." for role, own in plan.columns.items())


def gain_over_today(plan: Plan) -> str:
    """What the change means to one person whom it touches, which an average over a whole city hides.

    The totals give this only where the same people are served as today, and all their trips change the same way.
    """
    today = plan.today or {}
    gaining, losing = today.get("shorter_weight"), today.get("longer_weight")
    if bool(gaining) == bool(losing) or _newly_served(plan) or own_shares(plan):
        return ""
    each = trip(abs((today["cost"] or 0) - plan.cost) / (gaining or losing or 1), plan)
    return f"On average, each of those {'who gain saves' if gaining else 'who lose travels an extra'} {each}."


def gainers_and_losers(plan: Plan) -> str:
    today = plan.today or {}
    if "longer_weight" not in today:
        return ""
    gaining, losing = today["shorter_weight"], today["longer_weight"]
    some_get_one, some_lose_one = _some_get_or_lose_a_facility(plan)
    gain = "get a shorter trip than today" + (", or are newly served" if some_get_one else "")
    loss = "get a longer trip" + (", or lose their facility" if some_lose_one else "")
    return " ".join(
        f"{about(weight).capitalize()} {people(plan)} {change}." if weight else f"No trip gets {way}."
        for weight, change, way in ((gaining, gain, "shorter"), (losing, loss, "longer"))
    )
