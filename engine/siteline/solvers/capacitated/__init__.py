"""Choosing sites and sending demand to them when facilities can fill up.

With whole points this is the single-source capacitated location problem, or with k given the capacitated p-median. Even
for fixed sites, assigning whole points is NP-hard (generalised assignment), while assigning split points is a
transportation problem and quick. So sites are searched with split points, and only the best are packed with whole ones.

    choosing      the entry, from a matrix; `siting` is the entry on a map
    search        sites, by iterated local search; `lagrangian_heuristic` and `decomposition` add to it for many
    exchange      which moves across the map the dual prices suggest to that search
    transport     split points for given sites
    packing       whole points for given sites, with `rounding`, `refilling`, `annealing` and `branching`
    lagrangian    the lower bound
    model         the exact model; `closest_assignment` is the search for `fewest`
"""
