"""Huff's market share:  minimise  sum_i weight_i rivals_i / (rivals_i + own_i).

A facility pulls with attraction x f(trip), and each point's people divide among all facilities in proportion. rivals_i
is the competitors' pull on point i, and own_i that of the existing and new facilities. Where both are 0, all are lost.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import InputError, in_a_row
from siteline.model.figures import covered_share, people
from siteline.model.plan import Plan
from siteline.model.request import DECAYS
from siteline.model.rounding import about
from siteline.objectives.base import at_most, share_beside_today
from siteline.objectives.joint import JointObjective, in_cache

USUAL_BETA = 2.0  # of the power law, as in Reilly's law of retail gravitation
_SHORTEST_TRIP = 0.1  # for the power law, or a facility next door would pull without end
_ALL_PULL = 70.0  # the log of a pull beside which the competitors' vanishes in rounding
_SOURCES = {"competitors": "from competitors", "existing": "from the existing facilities", "nobody": "who went nowhere"}


class Share(JointObjective):
    title = "Largest market share"
    explanation = "People divide among all facilities, yours and the competitors', by how near and attractive each is."
    decays = ("power", "exponential")
    settings = ("decay", "beta")

    @property
    def beta(self) -> float:
        if self.request.beta is None and self.decay == "exponential":
            raise InputError(
                lambda units: (
                    f"An exponential decay needs its rate for each {units.label()} or minute (--beta). With "
                    "0.1, a facility's pull halves every 7."
                )
            )
        return USUAL_BETA if self.request.beta is None else self.request.beta

    def check(self, *, has_capacities: bool) -> None:
        super().check(has_capacities=has_capacities)
        self.log_pulls(np.empty((0, 0)), np.empty(0))  # which refuses a decay that lacks its rate

    def log_pulls(self, trips: Floats, attraction: Floats) -> Floats:
        """Logarithms, since a steep decay over long trips would round every pull to 0."""
        beta = self.beta
        with np.errstate(divide="ignore", invalid="ignore"):
            far = np.log(np.maximum(trips, _SHORTEST_TRIP)) if self.decay == "power" else trips
            logs = np.log(attraction)[:, None] - beta * far
        return np.where(np.isfinite(trips) & (trips <= self.reach), logs, -np.inf)

    def pulls(self, trips: Floats, attraction: Floats, rivalry: Floats) -> Floats:
        """As multiples of the competitors' pull."""
        logs = self.log_pulls(trips, attraction)
        np.subtract(logs, rivalry, out=logs, where=np.isfinite(logs))
        return np.exp(np.minimum(logs, _ALL_PULL, out=logs), out=logs)

    def missed(self, pull: Floats) -> Floats:
        return 1 / (1 + pull)

    def slope(self, pull: Floats) -> Floats:
        return self.missed(pull) ** 2

    def gains(self, pull: Floats, more: Floats, weights: Floats) -> Floats:
        before = 1 + pull
        at_stake = weights / before
        return np.concatenate([block / (block + before) @ at_stake for block in in_cache(more)])

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        return f"wins more than {at_most(value - lower)} extra {who}"

    def shares_of_people(self, plan: Plan) -> dict[str, str]:
        return {"captured_weight": "Market share"}

    def assumptions(self) -> dict[str, str]:
        return {"A facility's pull falls": f"{DECAYS[self.decay]}, with beta = {self.beta:g}"}

    def measure(self, plan: Plan) -> str:
        return "your share"

    def change_in_words(self, plan: Plan) -> str:
        return f"{self.measure(plan)} {share_beside_today(plan, 'captured_weight')}{_taken(plan)}"

    def result_in_words(self, plan: Plan) -> str:
        won, taken = plan.captured_weight or 0.0, plan.taken_from or {}
        words = f"{about(won)} {people(plan)} ({covered_share(plan, won)}) would choose your facilities"
        if taken.get("competitors") and not taken["nobody"]:
            return f"{words} over the competitors'"
        return words + _taken(plan)


def _taken(plan: Plan) -> str:
    """Where the new facilities' visitors come from, as the end of a sentence."""
    taken = plan.taken_from or {}
    sources = [(about(taken[name]), source) for name, source in _SOURCES.items() if taken.get(name)]
    if not sources:
        return ""
    (first, whence), *others = sources
    parts = [f"{first} {people(plan)} {whence}", *map(" ".join, others)]
    is_one = sum(not site.existing for site in plan.facilities) == 1
    return f"; the new {'one takes' if is_one else 'ones take'} {in_a_row(parts)}"
