"""Daskin's maximum expected covering:  minimise  sum_i weight_i busy^n_i.

n_i facilities are within the radius of point i, and each is busy with the same chance, whatever the others do.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.figures import covered_share, radius_text
from siteline.model.plan import Plan
from siteline.objectives.base import at_most, share_beside_today
from siteline.objectives.joint import JointObjective

# Within this of a whole count, a cut blends the slopes on its two sides. With one side's alone it would jump about.
_BLEND = 0.1


class Backup(JointObjective):
    title = "Best cover if some are busy"
    explanation = "A facility may be out on a call, so a second one within the radius counts too, though for less."
    uses_radius = True
    settings = ("busy",)

    def pulls(self, trips: Floats, attraction: Floats, rivalry: Floats) -> Floats:
        return (trips <= self.reach).astype(float)

    def missed(self, pull: Floats) -> Floats:
        return self.request.busy**pull

    def slope(self, pull: Floats) -> Floats:
        """From a whole count to the next."""
        return self.missed(pull) * (1 - self.request.busy)

    def gains(self, pull: Floats, more: Floats, weights: Floats) -> Floats:
        return more @ (weights * self.slope(pull))

    def cut(self, held: Floats, pulls: Floats, opened: Floats, weights: Floats) -> tuple[float, Floats]:
        """Counts are whole, so a line through `missed` at one count need only stay below it at the other counts."""
        count = opened @ pulls
        at = np.round(count)
        ahead = np.clip(0.5 + (count - at) / (2 * _BLEND), 0, 1)
        missed = self.missed(np.arange((held + at).max(initial=0) + 2.0))
        falls, total = -np.diff(missed), (held + at).astype(np.int64)
        slopes = weights * (ahead * falls[total] + (1 - ahead) * falls[total - (at > 0)])
        return float(weights @ missed[total] + slopes @ at), pulls @ slopes

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        return f"reaches more than {at_most(value - lower)} extra {who}"

    def shares_of_people(self, plan: Plan) -> dict[str, str]:
        return {"expected_covered_weight": "Find one free", "covered_twice_weight": "Covered twice"}

    def assumptions(self) -> dict[str, str]:
        return {"Busy": f"Each facility {self._how_often} of the time, whatever the others do"}

    def change_in_words(self, plan: Plan) -> str:
        change = share_beside_today(plan, "expected_covered_weight")
        return f"{self.measure(plan)} {change}, if each is busy {self._how_often} of the time"

    def measure(self, plan: Plan) -> str:
        return f"the share that can expect a free facility within {radius_text(plan)}"

    def result_in_words(self, plan: Plan) -> str:
        who = "people are" if plan.counts_people else "the weight is"
        twice, expected = plan.covered_twice_weight or 0.0, plan.expected_covered_weight or 0.0
        return (
            f"{covered_share(plan)} of {who} within {radius_text(plan)} of one and "
            f"{covered_share(plan, twice)} of two, so {covered_share(plan, expected)} can expect to find one free if "
            f"each is busy {self._how_often} of the time"
        )

    @property
    def _how_often(self) -> str:
        return f"{100 * self.request.busy:.4g}%"
