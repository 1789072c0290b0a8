"""Checking the sites' capacities against the demand, since the two files may count different things."""

import numpy as np

from siteline.files.source import NO_COLUMN
from siteline.files.tables.numbers import parse_numbers
from siteline.files.tables.registers import BEDS_UNUSED
from siteline.model.errors import amount
from siteline.model.layer import Layer
from siteline.model.notices import Notice, reading, warning

# Hospital beds come to about 1% of the residents at most, and a real shortage of places is rarely twentyfold.
_SLIVER = 0.05


def capacity_doubts(demand: Layer, *sites: Layer) -> list[Notice]:
    if not demand.counts_people:
        return []
    people = float(demand.numbers("weight").sum())
    all_places = sum(np.nansum(layer.numbers("capacity")) for layer in sites)
    found = []
    for layer in sites:
        sizes, column = layer.numbers("capacity"), layer.columns.get("capacity")
        if column and not np.isnan(sizes).all() and all_places < _SLIVER * people:
            doubt = warning(
                "capacity_sliver",
                f"{layer.source}: the capacities in '{column}' add up to {amount(np.nansum(sizes))}, against a demand "
                f"of {amount(people)}, so these facilities would serve almost nobody. Beds, seats or staff are no "
                "head count of the people served. If that is what they are, use no capacity.",
                reading("capacity", NO_COLUMN, "Use no capacity"),
            )
            found.append(doubt.for_role(layer.role))
        found += _beds_that_fit(layer, people)
    return found


def _beds_that_fit(layer: Layer, people: float) -> list[Notice]:
    """Beds that could take a good part of the demand suggest that it counts patients."""
    found = []
    for remedy in (own for notice in layer.notes if notice.code == BEDS_UNUSED for own in notice.remedies):
        beds = parse_numbers(layer.table[remedy.value], ".")[0]
        if (total := float(beds[beds > 0].sum())) >= _SLIVER * people:
            doubt = warning(
                "beds_fit_demand",
                f"{layer.source}: '{remedy.value}' adds up to {amount(total)}, beside a demand of {amount(people)}, "
                "and sets no limit. If the demand counts those who need a bed, name it as the capacity.",
                remedy,
            )
            found.append(doubt.for_role(layer.role))
    return found
