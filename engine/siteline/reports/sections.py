"""A finding as a sentence and a table, which the report, the pages and the command line each show in their way."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
import shapely

from siteline.model.errors import amount, counted, in_a_row, listing
from siteline.model.figures import covered_share, people, radius_text, trip_number, trip_unit, trips_apart
from siteline.model.plan import Group, Plan, request_of, units_of
from siteline.model.roles import GIVEN_ROLES
from siteline.model.rounding import percents_apart
from siteline.objectives import objective_of
from siteline.reports.curves import curve_in_words, curve_table, curve_title
from siteline.reports.stages import stage_rows, stages_in_words, stages_method
from siteline.reports.wording import gainers_and_losers, markers
from siteline.reports.worst_day import days_in_words, insurance
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of

TRIP_TITLES = {
    "mean_distance": "Average trip",
    "p90_distance": "9 in 10 are within",
    "max_distance": "Longest trip",
    "fair_distance": "Fair distance: long trips count for more",
}


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    sentence: str
    table: pd.DataFrame  # its columns are titles with units
    note: str = ""


def cell_text(cell: object) -> str:
    """A number loses the noise of arithmetic, such as a trip of 9e-16, and with it the sign of a zero."""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else ""
    if pd.isna(cell):
        return ""
    return amount(round(float(cell), 12) + 0.0) if isinstance(cell, Real) else str(cell)


def served_title(plan: Plan) -> str:
    if plan.captured_weight is not None:
        return "Expected visitors"
    return "People served" if plan.counts_people else "Weight served"


def facilities_section(plan: Plan, *, planar: bool) -> Section:
    x, y = ("x", "y") if planar else ("Longitude", "Latitude")
    rows = [
        {
            "No.": marker,
            "Name": site.name,
            "Where": site.address or None,
            served_title(plan): site.load,
            "Capacity": site.capacity,
            "How full (%)": site.capacity and 100 * site.load / site.capacity,
            f"Average trip ({trip_unit(plan)})": trip_number(site.mean_distance, plan),
            x: None if site.x is None else f"{site.x:.6f}",
            y: None if site.y is None else f"{site.y:.6f}",
        }
        for site, marker in zip(plan.facilities, markers(plan), strict=True)
    ]
    closed = [f"{site.name} ({site.address})" if site.address else site.name for site in plan.closed]
    closing = in_a_row(closed) if closed else ""
    return Section("Facilities", closing and f"Closed: {closing}.", pd.DataFrame(rows).dropna(axis=1, how="all"))


def before_and_after(plan: Plan, name: str) -> tuple[str, str, str]:
    """The title of one of a plan's fields, and its value today and with the plan, in digits that show the change."""
    before, after = (plan.today or {}).get(name), getattr(plan, name)
    if name in TRIP_TITLES:
        return TRIP_TITLES[name], *trips_apart(before, after, plan)
    titles = {"covered_weight": f"Within {radius_text(plan)}", "attendance": "Would come"}
    titles |= objective_of(request_of(plan)).shares_of_people(plan)
    if not plan.today:
        return titles[name], "none", covered_share(plan, after)
    everyone = plan.served_weight + plan.unserved_weight
    return titles[name], *percents_apart((before or 0) / everyone, (after or 0) / everyone)


def today_section(plan: Plan) -> Section | None:
    if not (today := plan.today):
        return None
    names = [*objective_of(request_of(plan)).shares_of_people(plan), *TRIP_TITLES, "covered_weight"]
    rows = [
        before_and_after(plan, name) for name in names if today.get(name) is not None or getattr(plan, name) is not None
    ]
    if plan.unserved_weight or today["unserved_weight"]:
        rows.append((f"Unserved ({people(plan)})", amount(today["unserved_weight"] or 0), amount(plan.unserved_weight)))
    rows.append(
        (
            "Facilities",
            str(sum(site.existing for site in plan.facilities) + len(plan.closed)),
            str(len(plan.facilities)),
        )
    )
    return Section(
        "Today and with the plan",
        gainers_and_losers(plan),
        pd.DataFrame(rows, columns=["Measure", "Today", "With the plan"]),
    )


def group_measures(plan: Plan) -> dict[str, tuple[list[float | None], list[float | None]]]:
    """By title with its unit, today's value and the plan's for each group. With no today, its values are None."""

    def both(name: str) -> tuple[list[float | None], list[float | None]]:
        return [(group.today or {}).get(name) for group in plan.groups], [getattr(group, name) for group in plan.groups]

    def shown(trips: list[float | None]) -> list[float | None]:
        return [trip_number(length, plan) for length in trips]

    def percent(values: list[float | None]) -> list[float | None]:
        return [value and 100 * value / group.weight for value, group in zip(values, plan.groups, strict=True)]

    found = {
        f"{TRIP_TITLES[name]} ({trip_unit(plan)})": (shown(both(name)[0]), shown(both(name)[1]))
        for name in ("mean_distance", "p90_distance")
    }
    if plan.radius:
        before, after = both("covered_weight")
        found[f"Within {radius_text(plan)} (%)"] = percent(before), percent(after)
    for name, title in objective_of(request_of(plan)).shares_of_people(plan).items():
        if all(hasattr(group, name) for group in plan.groups):
            before, after = both(name)
            found[f"{title} (%)"] = percent(before), percent(after)
    return found


def groups_section(scenario: Scenario, plan: Plan) -> Section | None:
    if not plan.groups:
        return None
    names = group_titles(scenario, plan)
    table = pd.DataFrame({"Group": names, "People": [group.weight for group in plan.groups]})
    for title, (before, after) in group_measures(plan).items():
        if plan.today:
            table[f"{title}, today"] = pd.Series(before, dtype=float)
        table[title] = pd.Series(after, dtype=float)
    if any(group.unserved_weight for group in plan.groups):
        table["Unserved"] = [group.unserved_weight for group in plan.groups]
    worst = max(range(len(names)), key=lambda number: plan.groups[number].mean_distance or 0)
    theirs, of_all = trips_apart(plan.groups[worst].mean_distance, plan.mean_distance, plan)
    sentence = (
        f"The group '{names[worst]}' {'travels farthest, with' if len(names) > 1 else 'has'} an average trip of "
        f"{theirs}, against {of_all} for all the demand."
    )
    losing = [name for name, group in zip(names, plan.groups, strict=True) if _is_worse_off(group)]
    if plan.today:
        sentence += f" Worse off than today: {listing(losing)}." if losing else " No group's average trip grows."
    return Section("Groups", sentence, table)


def group_titles(scenario: Scenario, plan: Plan) -> list[str]:
    """A census's label is a path, whose last step is enough unless two groups share it."""
    captions = layer_of(scenario, "demand").captions
    whole = [captions.get(group.name, group.name) for group in plan.groups]
    last = [title.rstrip(": ").rpartition(": ")[2] for title in whole]
    return [short if last.count(short) == 1 else title for short, title in zip(last, whole, strict=True)]


def _is_worse_off(group: Group) -> bool:
    before = (group.today or {}).get("mean_distance")
    return before is not None and (group.mean_distance or 0) > before * (1 + 1e-6)


def leeway_section(problem: Problem, plan: Plan) -> Section | None:
    if not plan.leeway:
        return None
    percent, projection, rows = plan.leeway[0].percent, problem.geography.projection, list[dict[str, object]]()
    units, unit, sites = units_of(plan), "units" if projection.planar else "m", local_sites(problem, plan)
    for own in plan.leeway:
        site = plan.facilities[own.facility]
        if problem.candidates is None:
            shape = projection.shapes_to_local(shapely.from_wkt([own.wkt]))[0]
            farthest = np.hypot(*(shapely.get_coordinates(shape) - sites[own.facility]).T).max(initial=0)
            room = {f"Could move by up to ({units.label(unit)})": units.number(float(farthest), unit)}
            rows.append({"Facility": site.name, "Where": site.address, **room})
        rows += [
            {
                "Facility": site.name,
                "Runner-up": other.name,
                "Worse by (%)": other.worse_percent,
                "Within the leeway": other.worse_percent <= percent,
            }
            for other in own.runners_up
        ]
    sentence = f"Where each new facility could stand with the plan at most {percent:g}% worse, if the others stay."
    return Section(
        "Leeway", sentence if rows else "No free candidate could stand in for a new facility.", pd.DataFrame(rows)
    )


def stages_section(plan: Plan) -> Section | None:
    if not plan.stages:
        return None
    return Section("The order of opening", stages_in_words(plan), stage_rows(plan), stages_method(plan))


def worst_day_section(plan: Plan) -> Section | None:
    return Section("The worst day", insurance(plan), days_in_words(plan)) if plan.worst_case else None


def curve_section(plan: Plan) -> Section | None:
    return Section(curve_title(plan), curve_in_words(plan), curve_table(plan)) if plan.curve else None


def left_out_section(scenario: Scenario) -> Section | None:
    parts = [
        pd.DataFrame({"Layer": kind.title, "Name": gone.names, "Weight": gone.weights, "Why": gone.reasons})
        for role, kind in GIVEN_ROLES.items()
        if len(gone := layer_of(scenario, role).left_out)
    ]
    if not parts:
        return None
    table = pd.concat(parts, ignore_index=True)
    return Section("Rows that were left out", f"{counted(len(table), 'row')} could not be used.", table)


def plan_sections(problem: Problem, plan: Plan) -> list[Section]:
    found = [today_section(plan), worst_day_section(plan), facilities_section(plan, planar=problem.scenario.planar)]
    return list(
        filter(
            None, [*found, curve_section(plan), groups_section(problem.scenario, plan), leeway_section(problem, plan)]
        )
    )
