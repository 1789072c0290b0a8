"""What is asked of a solver."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.travel import DEFAULT_DISTANCE, DIRECTIONS, MODES, Travel

DEFAULT_SOLVER = "auto"
DEFAULT_OBJECTIVE = "median"
DECAYS: Mapping[str, str] = {"linear": "Evenly, to none at the radius", "exponential": "By half at half the radius"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """`siteline.solve` describes the fields."""

    k: int | None = None
    solver: str = DEFAULT_SOLVER
    distance: str = DEFAULT_DISTANCE
    seed: int = 0
    time_limit: float | None = None
    price_per_km: float = 1.0
    objective: str = DEFAULT_OBJECTIVE
    radius: float | None = None
    fixed_cost: float | None = None
    capacity: float | tuple[float, ...] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    mode: str | None = None
    direction: str = "to"
    speed: float | None = None
    traffic: float | None = None
    split: bool = False
    cut_off: str = "serve"
    prove: bool = False
    close: int = 0
    aversion: float = 1.0
    decay: str = "linear"
    leeway: float | None = None
    pinned: tuple[tuple[float, float], ...] = ()
    tuning: float | None = None  # what an objective that is solved in rounds holds fixed in this one

    def __post_init__(self) -> None:
        if self.capacity is not None:
            object.__setattr__(self, "capacity", _capacity(self.capacity))
        if self.k is not None:
            check_number(self.k, "The number of facilities (-k)", whole=True)
            check_limit("facilities", self.k, f"k = {self.k}")
        check_number(self.seed, "The seed (--seed)", whole=True)
        if self.seed >= 2**53:
            raise InputError("The seed (--seed) is too large. Use one of at most 15 digits.")
        check_number(self.price_per_km, "The price per km (--price-per-km)")
        if self.radius is not None:
            check_number(self.radius, "The radius (--radius)", above_zero=True)
        if self.fixed_cost is not None:
            check_number(self.fixed_cost, "The fixed cost (--fixed-cost)")
        if self.time_limit is not None:
            check_number(self.time_limit, "The time limit (--time-limit)", above_zero=True)
        if self.cut_off not in ("serve", "leave"):
            raise InputError(f"Cut-off demand (--cut-off) must be 'serve' or 'leave', not '{self.cut_off}'.")
        self._check_travel()
        self._check_decision()

    @property
    def travel(self) -> Travel:
        return Travel(self.distance, self.mode, self.direction, self.speed, self.traffic)

    @property
    def price_per_unit(self) -> float:
        """What a search sets against fixed costs. Minutes become km at the mode's even speed."""
        return self.price_per_km / self.travel.per_km

    def travelling(self, travel: Travel) -> "Request":
        """The same question, measured another way. A radius keeps its meaning between km and minutes."""
        radius = self.radius
        if radius is not None and bool(travel.mode) != bool(self.mode):
            radius = float(f"{radius * travel.per_km / self.travel.per_km:.12g}")
        return replace(self, **asdict(travel), radius=radius)

    def _check_decision(self) -> None:
        check_number(self.close, "The number of facilities to close (--close)", whole=True)
        check_number(self.aversion, "The aversion to long trips (--aversion)")
        if self.aversion > 10:
            raise InputError(f"The aversion to long trips (--aversion) must be at most 10, not {self.aversion:g}.")
        if self.decay not in DECAYS:
            raise InputError(f"The decay (--decay) must be 'linear' or 'exponential', not '{self.decay}'.")
        if self.leeway is not None:
            check_number(self.leeway, "The leeway in percent (--leeway)", above_zero=True)
        object.__setattr__(self, "pinned", tuple(map(_place, self.pinned)))

    def _check_travel(self) -> None:
        if self.mode is not None and self.mode not in MODES:
            raise InputError(f"There is no mode called '{self.mode}'. Choose one of: {', '.join(MODES)} (--mode).")
        if self.direction not in DIRECTIONS:
            raise InputError(f"The direction (--direction) must be 'to' or 'from', not '{self.direction}'.")
        if self.speed is not None:
            check_number(self.speed, "The speed in km/h (--speed)", above_zero=True)
            if self.mode not in ("walk", "bike"):
                raise InputError(
                    "A speed (--speed) is for walking or cycling. Choose one of those (--mode); to slow cars down, "
                    "give "
                    "a factor on their times (--traffic)."
                )
        if self.traffic is not None:
            check_number(self.traffic, "The factor on driving times (--traffic)", above_zero=True)
            if self.mode != "drive":
                raise InputError("Traffic (--traffic) slows cars only. Choose driving (--mode drive), or leave it out.")


def _place(given: Any) -> tuple[float, float]:
    try:
        x, y = map(float, given.split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(
            f"A pin (--pin) is a longitude and a latitude, or x and y, such as 16.37,48.21, not {given!r}."
        )
    return x, y


def _capacity(given: Any) -> float | tuple[float, ...]:
    """One number or several, which may come as text: '500', or '100, 200, 300'."""
    try:
        parts = (
            given.replace(";", ",").split(",")
            if isinstance(given, str)
            else given
            if isinstance(given, Iterable)
            else [given]
        )
        sizes = tuple(float(part) for part in parts)
    except (TypeError, ValueError):
        sizes = ()
    if not sizes or not all(math.isfinite(size) and size > 0 for size in sizes):
        raise InputError(
            f"The capacity (--capacity) must be a number above 0, or one for each facility such as 100,200,300, not "
            f"{given!r}. Write numbers without thousands separators."
        )
    return sizes if len(sizes) > 1 else sizes[0]


def check_number(value: object, subject: str, *, whole: bool = False, above_zero: bool = False) -> None:
    right_kind = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    number = float(value) if right_kind and isinstance(value, Real) else math.nan
    if not math.isfinite(number) or number < 0 or (above_zero and number == 0):
        raise InputError(
            f"{subject} must be a {'whole ' if whole else ''}number {'above 0' if above_zero else 'of 0 or more'}, "
            f"not {value!r}."
        )
