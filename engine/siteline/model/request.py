"""What is asked of a solver, and the declaration of each of its options."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Annotated, Any

from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.modes import street_modes
from siteline.model.options import Option, Topic, check_fields, options_of
from siteline.model.rounding import rounded
from siteline.model.travel import DEFAULT_DISTANCE, DIRECTIONS, MODES, Travel
from siteline.model.values import Choice, Extent, Moment, Number, Several, Sizes, Switch, Value, named_values, places

DEFAULT_SOLVER = "auto"
DEFAULT_OBJECTIVE = "median"
DECAYS: Mapping[str, str] = {
    "linear": "Evenly, to none at the radius",
    "exponential": "By the same share for each step farther",
    "power": "As a power of the trip",
}
CUT_OFF: Mapping[str, str] = {"serve": "Serve everyone", "leave-small": "Leave small places", "leave": "Leave unserved"}
SURVIVE: Mapping[str, str] = {"bridge": "Any one bridge is blocked", "facility": "Any one facility is out"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """`siteline.solve` describes the fields."""

    # fmt: off
    k: Annotated[int | None, Option(
        "The number of facilities", Number(whole=True), Topic.QUESTION, "How many new facilities.", "N",
        flags=("-k", "--k"), label="New facilities (k)", sweeps=True,
    )] = None
    target: Annotated[float | None, Option(
        "The target in percent", Number(above_zero=True, most=100, step=5.0), Topic.QUESTION,
        "In place of -k: the fewest facilities that bring this share of the people.", "PERCENT",
        label="Target (%)", hint="The fewest new facilities that bring this share of all the people.",
        shown=lambda request: request.target is not None, replaces_k=True, sweeps=True,
    )] = None
    budget: Annotated[float | None, Option(
        "The budget", Number(step=1000.0), Topic.QUESTION,
        "The most that the new facilities' fixed costs may add up to; -k is then the most.", "AMOUNT",
        label="Budget", hint="The best plan whose new facilities' fixed costs add up to no more than this.",
        shown=lambda request: request.budget is not None, replaces_k=True, sweeps=True,
    )] = None
    spacing: Annotated[float | None, Option(
        "The spacing", Extent(above_zero=True, step=0.5), Topic.QUESTION,
        "The least straight distance from a new facility to any other: km (miles with --miles), or 800m, 2mi.", "D",
        label="Spacing ({unit})", measures="length",
        hint="No new facility is nearer than this, in a straight line, to another open one.",
        shown=lambda request: request.k != 0 or request.spacing is not None, sweeps=True,
    )] = None
    solver: Annotated[str, Option(
        "The solver", Value(), Topic.SOLVER, "A solver from `siteline list`.", "S", sweeps=True,
    )] = DEFAULT_SOLVER
    objective: Annotated[str, Option(
        "The objective", Value(), Topic.QUESTION, "An objective from `siteline list`.", "O", scores=True,
    )] = DEFAULT_OBJECTIVE

    distance: Annotated[str, Option(
        "The distance", Value(), Topic.TRAVEL, "A distance from `siteline list`.", "D", scores=True, sweeps=True,
    )] = DEFAULT_DISTANCE
    mode: Annotated[str | None, Option(
        "The mode", Choice(MODES), Topic.TRAVEL, "Along the streets or by a timetable, in minutes.", "|".join(MODES),
        scores=True, sweeps=True,
    )] = None
    direction: Annotated[str, Option(
        "The direction", Choice(DIRECTIONS), Topic.TRAVEL, "To the facility, or from it.", "to|from",
        label="Who travels", hint="One-way streets and hills make the two differ.", scores=True,
    )] = "to"
    speed: Annotated[float | None, Option(
        "The speed", Number(above_zero=True, step=0.5), Topic.TRAVEL,
        "Walking or cycling: km/h, or mph with --miles.", "V",
        usual=lambda units: ", ".join(
            f"{rounded(units.number(mode.kmh, 'km/h'))} {mode.phrase}"
            for mode in street_modes().values() if "speed" in mode.takes
        ),
        label="Speed ({unit})", measures="speed", scores=True,
    )] = None
    traffic: Annotated[float | None, Option(
        "The factor on driving times", Number(above_zero=True, step=0.5), Topic.TRAVEL,
        "A factor on driving times, such as 1.5.", "F",
        usual="1, free flow", label="Traffic: times as slow", scores=True,
    )] = None
    ferries: Annotated[bool, Option(
        "Ferries", Switch(), Topic.TRAVEL, "Use none of an extract's ferries.", label="Use ferries",
        hint="A ferry takes the time that OpenStreetMap gives it. No wait is counted.",
        shown=lambda request: request.mode, scores=True,
    )] = True
    depart: Annotated[str | None, Option(
        "The time to leave", Moment(), Topic.TRAVEL, 'For transit, in local time: "2019-05-14 13:00".', "WHEN",
        usual="08:00 on an ordinary Tuesday", label="Leave at", hint="A day and a time, such as 2019-05-14 13:00.",
        scores=True, sweeps=True,
    )] = None
    window: Annotated[int, Option(
        "The window in minutes", Number(whole=True, least=1, most=1440, step=10), Topic.TRAVEL,
        "People leave at each of so many minutes; the median trip counts.", "MINUTES", label="Leave within (min)",
        hint="People leave at each of so many minutes, and the median trip counts.", scores=True,
    )] = 60
    max_walk: Annotated[float, Option(
        "The longest walk in minutes", Number(above_zero=True, most=120, step=5.0), Topic.TRAVEL,
        "To the first stop, and from the last.", "MINUTES", label="Longest walk to a stop (min)",
        hint="At each end. Walking all the way has no limit.", scores=True,
    )] = 20.0
    max_rides: Annotated[int, Option(
        "The number of rides", Number(whole=True, least=1, most=8), Topic.TRAVEL, "The most vehicles in one trip.", "N",
        label="Most rides in a trip", scores=True,
    )] = 4

    capacity: Annotated[float | tuple[float, ...] | None, Option(
        "The capacity", Sizes(), Topic.COST, "In people: 500 for all, or 100,200,300.", "N[,N...]",
        label="Capacity (people)", scores=True,
        hint="One number for all, or one for each facility: 100, 200, 300. A site's own capacity comes first.",
    )] = None
    split: Annotated[bool, Option(
        "Splitting points", Switch(), Topic.COST, "Let a point's people go to several facilities.",
        label="Share points among facilities", shown=lambda request: request.capacity or request.split, scores=True,
        hint="A point's people may go to several facilities. Without this, each point goes whole.",
    )] = False
    fixed_cost: Annotated[float | None, Option(
        "The fixed cost", Number(step=1000.0), Topic.COST, "Of each new facility; with no -k it decides how many.", "C",
        label="Fixed cost of a facility", hint="With no k, it decides how many are built.", replaces_k=True,
    )] = None
    price_per_km: Annotated[float, Option(
        "The price", Number(step=0.1), Topic.COST, "For the logistic cost.", "P",
        label="Price per {unit}", measures="price", scores=True,
    )] = 1.0

    radius: Annotated[float | None, Option(
        "The radius", Extent(above_zero=True, step=0.5), Topic.QUESTION,
        "Who is within reach: km (miles with --miles), or minutes with --mode; or 800m, 2mi, 15min.", "R",
        label="Radius ({unit})", measures="trip", scores=True,
    )] = None
    aversion: Annotated[float, Option(
        "The aversion to long trips", Number(most=10, step=0.25), Topic.OBJECTIVE, "To long trips, for fair.", "A",
        label="Aversion to long trips", scores=True, sweeps=True,
        hint="At 0 all trips count alike. At 2, one of twice the average counts several times over.",
    )] = 1.0
    decay: Annotated[str, Option(
        "The decay", Choice(DECAYS), Topic.OBJECTIVE,
        "How attendance falls (linear or exponential), or a pull for share (power or exponential).", "HOW",
        usual="the first of each", label="Interest falls with the trip", scores=True,
        shown=lambda request: request.objective in ("attendance", "share"),
    )] = "linear"
    beta: Annotated[float | None, Option(
        "The rate of decay", Number(step=0.1), Topic.OBJECTIVE,
        "For share: the power of the trip, or the rate for each km, mile or minute.", "B",
        usual="2 for a power", measures="decay",
        label="How steeply (beta)", shown=lambda request: request.objective == "share", scores=True, sweeps=True,
        hint="At a power of 2, a facility twice as far pulls a quarter as much. At a rate of 0.1, the pull halves "
        "each time that the trip grows by 7.",
    )] = None
    busy: Annotated[float, Option(
        "The chance of being busy", Number(most=0.99, step=0.05), Topic.OBJECTIVE,
        "For backup: the chance that a facility is busy, such as 0.3.", "Q", label="Time busy (%)",
        hint="At 30%, one facility within the radius answers 70% of calls, and two answer 91%.",
        shown=lambda request: request.objective == "backup", scores=True, sweeps=True,
    )] = 0.3
    close: Annotated[int, Option(
        "The number of facilities to close", Number(whole=True), Topic.QUESTION,
        "Close so many existing facilities; with -k, move them.", "N", replaces_k=True,
    )] = 0
    pinned: Annotated[tuple[tuple[float, float], ...], Option(
        "A pin", Several(places), Topic.QUESTION, "Hold one new facility here. Repeatable.", "X,Y", name="pin",
    )] = ()
    leeway: Annotated[float | None, Option(
        "The leeway in percent", Number(above_zero=True), Topic.QUESTION,
        "Find where each new site could stand, at most so much worse.", "PERCENT",
    )] = None
    cut_off: Annotated[str, Option(
        "Cut-off demand", Choice(CUT_OFF), Topic.QUESTION,
        "For demand that cannot reach the rest: serve, leave-small or leave.", "HOW", label="Cut-off demand",
        hint="People who cannot reach the rest, as on an island, need a facility of their own. A place is small if it "
        "has under a tenth of an average facility's people.",
    )] = "serve"
    survive: Annotated[str | None, Option(
        "Planning for a bad day", Choice(SURVIVE), Topic.QUESTION,
        "The plan whose worst day is best, when one bridge is blocked or one facility is out.", "bridge|facility",
        usual="no, an ordinary day", label="Plan for a bad day",
        hint="The plan whose worst day is best. It says what that costs on an ordinary day, and saves on the worst.",
        shown=lambda request: request.survive or not (request.close or request.capacity or request.k is None),
    )] = None

    seed: Annotated[int, Option(  # a browser holds whole numbers exactly up to 2**53
        "The seed", Number(whole=True, most=2**53 - 1), Topic.SOLVER, "On one machine, the same seed repeats a plan.",
        "N", label="Seed", hint="The same seed gives the same plan.", sweeps=True,
    )] = 0
    time_limit: Annotated[float | None, Option(
        "The time limit", Number(above_zero=True, step=1.0), Topic.SOLVER, "Then give the best so far.", "SECONDS",
        label="Time limit (s)", hint="Then the best plan so far is given.",
    )] = None
    prove: Annotated[bool, Option(
        "Proving", Switch(), Topic.SOLVER, "Go on until the plan is within 0.5% of the best.",
        label="Prove the plan", hint="Go on until no plan can be more than 0.5% better, or to the time limit.",
    )] = False
    options: Annotated[Mapping[str, Any], Option(
        "A solver's option", Several(named_values), Topic.SOLVER, "One of the solver's options. Repeatable.",
        "NAME=VALUE", flags=("--option",),
    )] = field(default_factory=dict)
    # fmt: on

    tuning: float | None = None  # no option: what an objective that is solved in rounds holds fixed in this one

    def __post_init__(self) -> None:
        check_fields(self, OPTIONS)
        if self.k is not None:
            check_limit("facilities", self.k, f"k = {self.k}")
        for option in OPTIONS.values():
            if getattr(self, option.field) != option.default and not option.suits(self.mode):
                raise InputError(_wrong_mode(option, self.mode))

    @property
    def travel(self) -> Travel:
        return Travel(**{own.name: getattr(self, own.name) for own in fields(Travel)})

    @property
    def k_is_the_most(self) -> bool:
        """Beside a budget; and beside a target, which is how the search for that target tries each number."""
        return self.budget is not None or self.target is not None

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


OPTIONS = options_of(Request)


def _wrong_mode(option: Option, mode: str | None) -> str:
    own = [other.flags[0] for other in OPTIONS.values() if mode in other.modes]
    return (
        f"{option.title} is for {' or '.join(MODES[name].title.lower() for name in option.modes)}. Choose that "
        f"(--mode {'|'.join(option.modes)}), or leave it out."
        + (f" {MODES[mode].title} takes {', '.join(own)}." if mode and own else "")
    )
