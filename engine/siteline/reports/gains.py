"""Who gains and who loses, in the report's words: a table of all the changes, and an account of each."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siteline.files.tables.groups import group_counts
from siteline.model.arrays import Floats, Mask
from siteline.model.errors import in_a_row, listing
from siteline.model.figures import radius_text, trip, trip_number, trip_unit, trips_apart, weight_text
from siteline.model.plan import Facility, Plan, request_of
from siteline.model.rounding import percent, rounded
from siteline.objectives import objective_of
from siteline.planning.changes import Changes, site_numbers
from siteline.reports.effects import Effect, Effects
from siteline.reports.sections import Section, group_titles
from siteline.scenarios.addresses import addresses, neighbourhoods
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of

MOST_NAMED_SITES = 12  # on one map: more that change go by their numbers, and more that stay go unnamed
_MOST_PLACES = 3  # in a sentence
_TELLING = 0.1  # of those affected: if the largest places hold less, their names say nothing of where the rest are


@dataclass(frozen=True, eq=False)
class Account:
    """What stands beside one site's close-up."""

    title: str
    about: str
    findings: list[tuple[str, str]]  # a lead such as "Who gains", and its sentences
    groups: Section | None


def marker_of(problem: Problem, effect: Effect) -> str:
    """As `wording.markers`, which has none for a closed site."""
    return f"E{effect.number + 1}" if effect.closes else str(effect.number - len(problem.existing) + 1)


def gains_section(problem: Problem, plan: Plan, effects: Effects) -> Section | None:
    if not plan.today or not effects.each:
        return None
    parts = [(marker_of(problem, effect), title_of(effect), effect.people) for effect in effects.each]
    notes = ["Each person counts once: a gain at the site that they go to, a loss at the site that they leave."]
    notes = notes if plan.closed and len(parts) > len(plan.closed) else []
    if len(effects.knock_on.rows):
        parts.append(("", "Knock-on changes", effects.knock_on))
        notes.append("Knock-on changes are among the facilities that stay, as places there are freed or filled.")
    if plan.chances is not None:
        notes.append("All facilities in reach count for this goal, but only the trip to a person's main one is shown.")
    if len(parts) > 1:
        parts.append(("", "The whole plan", effects.everyone))
    rows = [{"No.": marker, "Change": title, **_columns(plan, own, own.weights)} for marker, title, own in parts]
    table = _table(rows) if len(effects.each) > MOST_NAMED_SITES else _table(rows).drop(columns="No.")
    meaning = "People gain if their trip is shorter than today's, and lose if it is longer."
    if not np.isfinite(effects.everyone.extra).all():
        meaning += " To get a facility at all is a gain too, and to be left with none a loss."
    sentence = f"{meaning} {_visitors_taken(plan)}".strip()
    return Section("Who gains and who loses", sentence, table, " ".join(notes))


def _visitors_taken(plan: Plan) -> str:
    if not plan.taken_from:
        return ""
    rivals, own = (_so_many(plan.taken_from[name], plan) for name in ("competitors", "existing"))
    return f"The plan draws {rivals} from competitors, and {own} from today's own facilities."


def account_of(problem: Problem, plan: Plan, effect: Effect, move: str = "") -> Account:
    """`move` says where the site moves to or from, if it does."""
    own = effect.people
    gain, loss = own.of(own.extra < 0), own.of(own.extra > 0)
    findings = []
    if not len(problem.existing):
        findings += [("Whom it serves", _where_they_live(problem, gain))] if len(gain.rows) else []
    else:
        gains = _changed_trips(problem, plan, gain, gaining=True)
        losses = _changed_trips(problem, plan, loss, gaining=False)
        if effect.closes:
            losses += _where_they_go(plan, loss)
        findings = [("Who gains", gains or "Nobody's trip gets shorter.")] if gains or not effect.closes else []
        findings.insert(0 if effect.closes else 1, ("Who loses", losses or "Nobody's trip gets longer."))
    address = effect.site.address
    said = [address and f"{address[0].upper()}{address[1:]}.", move, _load(plan, effect)]
    return Account(title_of(effect), " ".join(filter(None, said)), findings, _by_group(problem, plan, own))


def title_of(effect: Effect) -> str:
    return f"{in_a_sentence(effect.site.name)} {'closes' if effect.closes else 'opens'}"


def in_a_sentence(name: str) -> str:
    """Cut if it is very long. One in Arabic or Hebrew is isolated, or the figure after it would be drawn before it."""
    name = listing([name])
    runs_leftwards = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    return f"\N{FIRST STRONG ISOLATE}{name}\N{POP DIRECTIONAL ISOLATE}" if runs_leftwards else name


def _load(plan: Plan, effect: Effect) -> str:
    site, by_choice = effect.site, plan.captured_weight is not None
    if not isinstance(site, Facility):
        return "" if by_choice else f"Today it serves {_so_many(effect.load_today, plan)}."
    said = f"It {'can expect to draw' if by_choice else 'is to serve'} {_so_many(site.load, plan)}"
    if site.capacity and site.load:
        said += f" ({percent(site.load / site.capacity)} of its capacity)"
    mean = round(site.mean_distance or 0, 9)  # a site on its only point is a rounding error away from it
    return f"{said}, with an average trip of {trip(mean, plan)}." if mean else f"{said}."


def _so_many(weight: float, plan: Plan) -> str:
    return weight_text(weight, plan) if weight else "nobody"


def _changed_trips(problem: Problem, plan: Plan, own: Changes, *, gaining: bool) -> str:
    """For people who all gain, or all lose: how many, by how much, and where."""
    if not len(own.rows):
        return ""
    said, both = [], np.isfinite(own.extra)
    if both.any():
        before, after = (np.average(trips[both], weights=own.weights[both]) for trips in (own.old_trips, own.new_trips))
        old, new = trips_apart(float(before), float(after), plan)
        who = _so_many(own.weight_of(both), plan)
        said.append(f"For {who}, the average trip {'falls' if gaining else 'rises'} from {old} to {new}.")
    if not both.all():
        who = _so_many(own.weight_of(~both), plan)
        said.append(f"It reaches {who} with no facility today." if gaining else f"It leaves {who} with no facility.")
    reach = objective_of(request_of(plan)).reach
    if plan.radius and (crossing := own.weight_of((own.old_trips <= reach) != (own.new_trips <= reach))):
        said.append(f"It puts {_so_many(crossing, plan)} {'within' if gaining else 'beyond'} {radius_text(plan)}.")
    return " ".join([*said, _where_they_live(problem, own)])


def _where_they_live(problem: Problem, own: Changes) -> str:
    places, share = _largest(neighbourhoods(problem, own.rows), own.weights)
    if share < _TELLING and problem.has_map:
        middle = np.average(problem.points[own.rows], axis=0, weights=own.weights)
        return f"They are spread over many places, with their middle {addresses(problem, middle[None])[0]}."
    return f"{'They' if share == 1 else 'The largest numbers'} are in or near {places}."


def _where_they_go(plan: Plan, own: Changes) -> str:
    names = dict(zip(site_numbers(plan).tolist(), (site.name for site in plan.facilities), strict=True))
    served = own.of(np.isfinite(own.new_trips))
    if not len(served.rows):
        return ""
    sites, share = _largest([names[number] for number in served.new_sites.tolist()], served.weights)
    who = "They" if len(served.rows) == len(own.rows) else "Those who are still served"
    return f" {who} go to {sites}{'' if share == 1 else ', among others'}."


def _largest(names: list[str], weights: Floats) -> tuple[str, float]:
    """ "Elm (500) and Oak (300)", and the share of all the weight that those hold."""
    totals = pd.Series(weights).groupby(np.array(names, dtype=object)).sum().sort_values(ascending=False, kind="stable")
    named = totals.head(_MOST_PLACES).rename(in_a_sentence)
    if len(totals) == 1:
        return str(named.index[0]), 1.0
    return in_a_row(f"{name} ({rounded(weight)})" for name, weight in named.items()), named.sum() / totals.sum()


def _by_group(problem: Problem, plan: Plan, own: Changes) -> Section | None:
    """A point that is split sends the same part of each group along."""
    if not plan.groups or not len(own.rows):
        return None
    demand, parts, rows = layer_of(problem.scenario, "demand"), own.weights / problem.weights[own.rows], []
    for title, group in zip(group_titles(problem.scenario, plan), plan.groups, strict=True):
        counts = np.nan_to_num(group_counts(demand, group.name))[own.rows] * parts
        served = {"Served": counts.sum(), f"Average trip ({trip_unit(plan)})": _mean(plan, own.new_trips, counts)}
        rows.append({"Group": title, **(_columns(plan, own, counts) if len(problem.existing) else served)})
    table = _table(rows)
    return Section("Groups", "", table.loc[:, (table != 0).any()])


def _columns(plan: Plan, own: Changes, weights: Floats) -> dict[str, float | None]:
    def total(some: Mask) -> float:
        return float(weights[some].sum())

    who, unit = "People who" if plan.counts_people else "Weight that", trip_unit(plan)
    ending, gains, loses = "" if plan.counts_people else "s", own.extra < 0, own.extra > 0
    return {
        f"{who} gain{ending}": total(gains),
        "Of them, newly served": total(np.isneginf(own.extra)) or None,
        f"Average gain ({unit})": _mean(plan, -own.extra, weights * gains),
        f"{who} lose{ending}": total(loses),
        "Of them, left unserved": total(np.isposinf(own.extra)) or None,
        f"Average loss ({unit})": _mean(plan, own.extra, weights * loses),
    }


def _mean(plan: Plan, lengths: Floats, weights: Floats) -> float | None:
    counts = np.isfinite(lengths) & (weights > 0)
    return float(trip_number(np.average(lengths[counts], weights=weights[counts]), plan)) if counts.any() else None


def _table(rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(rows).dropna(axis=1, how="all")
