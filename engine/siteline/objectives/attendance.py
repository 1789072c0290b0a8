"""For services that people skip when they are far:  minimise  sum_i weight_i (1 - share_i).

The share that comes is 1 - d/R, or 0.5^(2d/R), up to the radius R, and 0 beyond it.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.figures import covered_share, people
from siteline.model.plan import Plan
from siteline.model.request import DECAYS
from siteline.model.rounding import about
from siteline.objectives.base import Objective, at_most, average_trip, share_beside_today


class Attendance(Objective):
    title = "Most people attending"
    title_by_weight = "Highest attendance"
    explanation = "People come less often the farther they live, and not at all from beyond the radius."
    uses_radius = within_radius = takes_target = True
    settings = ("decay",)

    @property
    def is_concave(self) -> bool:
        """Whether the cost is concave in the trip, so that on streets some best plan stands on junctions."""
        return self.decay == "linear"  # the other falls by a step at the radius

    def shares(self, trips: Floats) -> Floats:
        far = np.minimum(trips, self.radius) / self.radius
        return np.where(trips <= self.reach, 1 - far if self.decay == "linear" else 0.25**far, 0.0)

    def costs(self, trips: Floats) -> Floats:
        return 1 - self.shares(trips)

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        return f"draws more than {at_most(value - lower)} extra {who}"

    def assumptions(self) -> dict[str, str]:
        return {"Attendance falls": DECAYS["linear"] if self.is_concave else "By half at half the radius"}

    def change_in_words(self, plan: Plan) -> str:
        return f"{self.measure(plan)} {share_beside_today(plan, 'attendance')}"

    def measure(self, plan: Plan) -> str:
        return "the share that would come"

    def result_in_words(self, plan: Plan) -> str:
        coming = plan.attendance or 0.0
        return f"{about(coming)} {people(plan)} ({covered_share(plan, coming)}) would come, and {average_trip(plan)}"
