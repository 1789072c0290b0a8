"""Objectives that are no sum over trips to one facility: every open facility has a say in each point's value."""

from abc import ABC, abstractmethod

from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.objectives.base import Kind, Objective, Outcome


class JointObjective(Objective, ABC):
    """A subclass need only give `joint_value`. People are still shown going to their nearest facility."""

    kind = Kind.JOINT
    takes_capacities = False  # the value knows nothing of who is turned away

    @abstractmethod
    def joint_value(self, trips: Floats, weights: Floats) -> float:
        """To be made small. `trips` has a row for each open facility, and is infinite where there is no way."""

    def value(self, outcome: Outcome) -> float:
        return self.joint_value(*outcome.every_trip())

    def check(self, *, has_capacities: bool) -> None:
        super().check(has_capacities=has_capacities)
        # Both screen their choices by each point's nearest facility alone.
        for flag, asked in (("--close", self.request.close), ("--leeway", self.request.leeway)):
            if asked:
                raise InputError(f"The objective '{self.request.objective}' does not go with {flag}. Leave one out.")

    def values(self, trips: Floats, weights: Floats) -> Floats:
        raise InputError(
            f"This needs an objective that counts only each person's own facility, and '{self.request.objective}' "
            "counts them all. Choose another (--objective)."
        )
