"""Which closed facility a new one stands in for, so that maps and tables can show a move from and to."""

import scipy

from siteline.model.plan import Closed, Plan, open_rows
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem


def moved_from(problem: Problem, plan: Plan) -> dict[int, Closed]:
    """By the number of a new facility in the plan, the closed one that it replaces.

    A plan only says which close and which open. They are paired so that the straight moves are shortest in all, and
    such moves never cross. Those that are left over simply close or open, as all do where there is no map.
    """
    xs = [site.x for site in plan.facilities] + [site.x for site in plan.closed]
    if not plan.closed or not problem.has_map or None in xs:
        return {}
    staying = len(open_rows(plan))
    new, closed = local_sites(problem, plan)[staying:], problem.existing[[site.row for site in plan.closed]]
    pairs = scipy.optimize.linear_sum_assignment(scipy.spatial.distance.cdist(new, closed))
    return {staying + int(to): plan.closed[origin] for to, origin in zip(*pairs, strict=True)}
