"""Keeping the day and the hour of a request among those that its timetable covers. Nothing here calls Streamlit."""

from collections.abc import Callable
from datetime import date, datetime, time

import numpy as np

from siteline.model import TRANSIT, Timetable
from siteline.runtime import sized_cache
from siteline.scenarios import timetable_of
from siteline.transit import service_days, service_hours, usual_departure
from siteline_ui.workspace import Workspace


@sized_cache(4)
def days_of(timetable: Timetable) -> list[date]:
    return list(service_days(timetable))


@sized_cache(16)
def hours_of(timetable: Timetable, day: date) -> list[time]:
    """Those in which a vehicle is under way."""
    return [time(hour) for hour, vehicles in enumerate(service_hours(timetable, day)) if vehicles]


def leave_at(space: Workspace, day: date, hour: time) -> None:
    space.ask(depart=f"{datetime.combine(day, hour):%Y-%m-%d %H:%M}")


def leave_on(space: Workspace, day: date, hour: time) -> None:
    """At this hour, or at the nearest one that has a vehicle."""
    hours = hours_of(timetable_of(space.scenario), day)
    leave_at(space, day, hour if time(hour.hour) in hours else min(hours, key=_gap_to(hour), default=hour))


def settle_departure(space: Workspace) -> None:
    """After the mode or the timetable has changed. A day that it still covers is kept, so that what-ifs share it."""
    timetable, depart = timetable_of(space.scenario), space.request.depart
    if space.request.mode != TRANSIT or (depart and datetime.fromisoformat(depart).date() in days_of(timetable)):
        return
    if usual := usual_departure(timetable):
        # A feed that hardly runs at 08:00 would be missing from the first plan, so take an hour in which most are busy.
        vehicles = np.array([service_hours((feed,), usual.date()) for feed in timetable])
        quiet, gap = (vehicles < vehicles.max(axis=1, keepdims=True) / 2).sum(axis=0), _gap_to(usual.time())
        hour = min(map(time, range(24)), key=lambda own: (quiet[own.hour], gap(own)))
        leave_at(space, usual.date(), hour)


def _gap_to(hour: time) -> Callable[[time], int]:
    return lambda other: abs(other.hour - hour.hour)
