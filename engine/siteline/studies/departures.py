"""One plan's sites by public transport at several times: the morning against the evening and the weekend."""

from dataclasses import replace
from datetime import date, datetime, time

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.modes.transit import TRANSIT
from siteline.model.notices import Remedy
from siteline.model.plan import Plan, request_of, travel_of
from siteline.model.request import Request
from siteline.model.timetable import Timetable
from siteline.planning.evaluation import evaluate_plan
from siteline.planning.running import run_solver
from siteline.scenarios.scenario import Scenario, timetable_of
from siteline.transit.calendar import departure_of, service_days, service_hours

# The days of the week, from Monday as 0, and the hours at which they are tried.
_TIMES = {range(5): (8, 13, 20), range(5, 6): (10,), range(6, 7): (10,)}


def times_to_compare(timetable: Timetable, chosen: datetime) -> list[datetime]:
    """The chosen time; then a weekday's and the weekend's, on the nearest such days, where a vehicle is under way."""
    days, found = list(service_days(timetable)), []

    def away(day: date) -> tuple[int, bool]:
        return abs((day - chosen.date()).days), day < chosen.date()

    for weekdays, hours in _TIMES.items():
        if day := min((day for day in days if day.weekday() in weekdays), key=away, default=None):
            under_way = service_hours(timetable, day)
            found += [datetime.combine(day, time(hour)) for hour in hours if under_way[hour]]
    return list(dict.fromkeys([chosen, *found]))


def plans_by_departure(scenario: Scenario, request: Request, control: Control, plan: Plan | None = None) -> list[Plan]:
    """The plan, which is solved for if none is given, and then its sites at each other time."""
    if request.mode != TRANSIT:
        raise InputError("Only trips by public transport depend on the time. Choose that.", Remedy("mode", TRANSIT))
    plan, timetable = plan or run_solver(scenario, request, control), timetable_of(scenario)
    plans = []
    for leaves in times_to_compare(timetable, departure_of(timetable, travel_of(plan))):
        asked = replace(request_of(plan), depart=f"{leaves:%Y-%m-%d %H:%M}")
        is_own = asked.travel == travel_of(plan)
        plans.append(plan if is_own else evaluate_plan(scenario, asked, control.titled(f"{leaves:%A %H:%M}"), plan))
    return plans
