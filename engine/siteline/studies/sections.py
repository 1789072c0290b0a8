"""Each study as a sentence and a table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd

from siteline.distances import DISTANCES, travel_title
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.figures import cost_column, people, trip_column, trips_apart
from siteline.model.modes.transit import TRANSIT
from siteline.model.plan import Plan, request_of, travel_of, units_of
from siteline.model.travel import MODES
from siteline.reports.sections import Section
from siteline.scenarios.saved_file import Case, Project, Study, all_shown_in
from siteline.scenarios.scenario import Scenario, timetable_of, true_travel
from siteline.solvers import SOLVERS
from siteline.solvers.ranking import rank_by_mean_trip
from siteline.studies.bridge_ranking import Closure, Findings, dearest_closure
from siteline.studies.bridge_suggestions import Crossing, best_crossing, span_unit
from siteline.studies.comparing import cost_of_ignoring
from siteline.studies.counts import advised_count
from siteline.studies.fairness import price_of_fairness
from siteline.studies.modes import Comparison, cost_in_minutes
from siteline.studies.moves import Losses, enough_moves, gains_by_moves, least_missed
from siteline.studies.racing import Race, who_won
from siteline.studies.whatif import Measured, measure_cases, ranked
from siteline.transit.calendar import departure_of

_EARLIER = "This was worked out before an input changed."


def _trips(plan: Plan) -> dict[str, object]:
    """The columns that most tables of plans share."""
    return {
        **trip_column("Average trip", plan.mean_distance, plan),
        **trip_column("9 in 10 are within", plan.p90_distance, plan),
        **trip_column("Longest trip", plan.max_distance, plan),
        "Ride (%)": None if plan.riding_weight is None else round(100 * plan.riding_weight / (plan.served_weight or 1)),
        "Unserved": plan.unserved_weight or None,
    }


def _table(rows: Iterable[Mapping[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def of_distances(found: Comparison) -> Section:
    rows = (
        {
            "Distance": travel_title(travel_of(plan), units_of(plan)),
            **cost_column("Cost by its own measure", plan.cost, plan),
            **cost_column("True cost", plan.true_cost, plan),
            **trip_column("Average trip", plan.mean_distance, plan),
            "Unserved": plan.unserved_weight or None,
            "Preparing (s)": plan.prepare_seconds,
            "Finding sites (s)": plan.seconds,
        }
        for plan in found.plans
    )
    return Section("Ways to measure a trip", cost_of_ignoring(found.plans), _table(rows))


def of_modes(found: Comparison) -> Section:
    rows = (
        {"Mode": MODES[name].title, "Planned by its own minutes": one.own.mean_distance}
        | {f"By {DISTANCES[distance].short}": plan.mean_distance for distance, plan in one.others.items()}
        for name, one in found.modes.items()
    )
    note = "The average trip in minutes, to the sites that each way of planning chooses."
    return Section("Real minutes", cost_in_minutes(found.modes, found.plans[0].mode), _table(rows), note)


def of_race(found: Race) -> Section:
    def gap(share: float | None) -> str:
        return "serves fewer" if share is None else f"{share + 1e-12:+.2%}"

    rows = (
        {
            "Solver": SOLVERS[name].title,
            **cost_column("True cost", best.true_cost, best),
            **trip_column("Average trip", best.mean_distance, best),
            "Unserved": best.unserved_weight or None,
            "From the best, at most" if found.bound else "Behind the winner": gap(found.gap(best)),
            "Run time (s)": best.seconds,
        }
        for name, (best, *_) in found.plans.items()
    )
    return Section("Solvers", who_won(found), _table(rows))


def of_counts(plans: dict[int, Plan]) -> Section:
    rows = (
        {"New facilities": k, **_trips(plan), "With fixed costs": plan.total_cost if plan.fixed_cost else None}
        for k, plan in plans.items()
    )
    return Section("How many facilities", advised_count(plans)[1], _table(rows))


def of_bridges(findings: Findings[Closure]) -> Section:
    plan = findings.plan
    rows = (
        {
            "Rank": rank,
            "Bridge": closure.name + " (ferry)" * closure.ferry + " (blocked)" * closure.closed,
            **cost_column("Blocking adds", closure.extra_cost, plan),
            f"Longer trips ({people(plan)})": closure.affected_weight,
            f"Cut off ({people(plan)})": closure.cut_off_weight,
            "Who is cut off": listing(closure.cut_off) or None,
        }
        for rank, closure in enumerate(findings.found, start=1)
    )
    return Section("What each bridge is worth", dearest_closure(findings.found, plan), _table(rows))


def of_crossings(findings: Findings[Crossing]) -> Section:
    plan = findings.plan
    units, span = units_of(plan), span_unit(plan)
    rows = (
        {
            "From": "{:.5f}, {:.5f}".format(*one.ends[:2]),
            "To": "{:.5f}, {:.5f}".format(*one.ends[2:]),
            f"Span ({units.label(span)})": units.number(one.length, span),
            **cost_column("Saves", one.saving, plan),
            f"Helps ({people(plan)})": one.helped_weight,
            f"Connects ({people(plan)})": one.reconnected_weight or None,
        }
        for one in findings.found
    )
    note = "Places are judged by travel alone." if findings.found else ""
    return Section("A new bridge", best_crossing(findings.found, plan), _table(rows), note=note)


def of_losses(losses: Losses) -> Section:
    today = losses.today
    rows = (
        {
            "Facility": loss.name,
            "Where": loss.address or None,
            "Serves today": loss.load,
            **cost_column("Closing adds", loss.extra_cost, today),
            **trip_column("Average trip without it", loss.mean_distance, today),
            "Would go without": loss.cut_off_weight or None,
            "Locked": "yes" if loss.locked else None,
        }
        for loss in losses.each
    )
    return Section("Closing each facility alone", least_missed(losses), _table(rows))


def of_moves(plans: dict[int, Plan]) -> Section:
    gains = gains_by_moves(plans)
    rows = (
        {
            "Moves, at most": count,
            "Gain (%)": gains[count],
            **_trips(plan),
            "Closes": listing(site.name for site in plan.closed),
        }
        for count, plan in plans.items()
    )
    return Section("How many to move", enough_moves(plans), _table(rows))


def of_fairness(plans: list[Plan], aversion: float) -> Section:
    rows = ({"Aversion": request_of(plan).aversion, **_trips(plan)} for plan in plans)
    return Section("What fairness costs", price_of_fairness(plans, aversion), _table(rows))


def of_scenarios(measured: Sequence[Measured]) -> Section:
    order = ranked(measured)
    rows = (
        {
            "Rank": rank,
            "Scenario": case.name,
            "Leaving": _leaving(case),
            "Facilities": len(case.plan.facilities),
            **cost_column("Cost", case.plan.cost, case.plan),
        }
        | _trips(case.plan)
        for rank, case in enumerate(order, start=1)
    )
    sentence = f"{order[0].name} ranks first. {how_measured(order)}"
    note = "Ranked by the share of the demand that goes without, then by the average trip."
    return Section("What-ifs side by side", sentence, _table(rows), note)


def how_measured(cases: Sequence[Measured]) -> str:
    way, times = travel_title(travel_of(cases[0].plan), units_of(cases[0].plan)), set(map(_leaving, cases))
    if len(times) > 1:
        return f"They are measured by {way.lower()}, each at its own day and hour."
    return f"All are measured the same way: {', '.join(filter(None, [way, *times]))}."


def _leaving(case: Measured) -> str | None:
    travel = travel_of(case.plan)
    return departure_title(departure_of(timetable_of(case.scenario), travel)) if travel.distance == TRANSIT else None


def departure_title(leaves: datetime | str | None) -> str:
    return f"{datetime.fromisoformat(str(leaves)):%A %Y-%m-%d %H:%M}"


def of_departures(plans: Sequence[Plan]) -> Section:
    titles = [departure_title(request_of(plan).depart) for plan in plans]
    worst = max(range(1, len(plans)), key=lambda at: rank_by_mean_trip(plans[at]), default=0)
    own, other = trips_apart(plans[0].mean_distance, plans[worst].mean_distance, plans[0])
    sentence = f"Leaving on {titles[0]}, the average trip is {own}."
    if worst:
        is_same = (own, plans[0].unserved_weight) == (other, plans[worst].unserved_weight)
        sentence += (
            " No other time is worse." if is_same else f" The worst other time is {titles[worst]}, with {other}."
        )
    rows = ({"Leaving": title} | _trips(plan) for title, plan in zip(titles, plans, strict=True))
    note = (
        "Tried are a weekday at 08:00, 13:00 and 20:00, and Saturday and Sunday at 10:00. One that is missing has no "
        "vehicle under way, so everyone would walk."
    )
    return Section("Other days and hours", sentence, _table(rows), note)


def sections_of(study: Study) -> list[Section]:
    if study.kind == "distances":
        return [of_distances(study.value), *([of_modes(study.value)] if study.value.modes else [])]
    if study.kind == "fairness":
        return [of_fairness(study.value, study.request.aversion)]
    makers: dict[str, Callable[[Any], Section]] = {
        "race": of_race, "counts": of_counts, "bridges": of_bridges, "crossings": of_crossings, "losses": of_losses,
        "moves": of_moves, "departures": of_departures,
    }  # fmt: skip
    return [makers[study.kind](study.value)]


def report_sections(project: Project, scenario: Scenario, plan: Plan, control: Control) -> list[Section]:
    """All that a project holds beside this plan."""
    found = [_beside_the_kept(project.kept, scenario, plan, control)] if project.kept else []
    for study in all_shown_in(list(project.studies), units_of(plan)):
        notes = [] if study.scenario is scenario else [_EARLIER]
        found += [replace(own, note=" ".join([own.note, *notes]).strip()) for own in sections_of(study)]
    return found


def _beside_the_kept(kept: Sequence[Case], scenario: Scenario, plan: Plan, control: Control) -> Section:
    """A kept scenario that cannot be measured as this plan is, is named with the reason."""
    travel, refusals = true_travel(scenario, travel_of(plan)), []
    measured = measure_cases([Case("This plan", scenario, request_of(plan), plan)], travel, control)
    for case in kept:
        try:
            if case.scenario.planar != scenario.planar:
                raise InputError(f"{case.name}: its coordinates are of another kind.")
            measured += measure_cases([case], travel, control)
        except InputError as error:
            refusals.append(f"Not compared: {error.shown_in(units_of(plan))}")
    section = of_scenarios(all_shown_in(measured, units_of(plan)))
    return replace(section, note=" ".join([section.note, *refusals]))
