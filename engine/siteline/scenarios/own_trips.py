"""Tying the names in a travel matrix to the rows of a scenario's layers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from siteline.files.tables.keys import key_texts
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError, counted, listing
from siteline.model.layer import Layer, no_places
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note, warning
from siteline.model.trip_table import TripTable
from siteline.runtime.caches import sized_cache


def positions(layer: Layer, names: Sequence[str]) -> Ints:
    """Where each row's name is among these, or -1. The column that matches most holds the rows' names."""
    known = pd.Index(names)
    columns = [pd.Series(layer.labels(), dtype=object), *(column for _, column in layer.table.items())]
    return max((known.get_indexer(key_texts(column)) for column in columns), key=lambda at: len(set(at) - {-1}))


@sized_cache(4)
def sites_at_demand(matrix: TripTable, demand: Layer, existing: Layer) -> Layer:
    """With no candidates given: the demand points that the matrix names as sites.

    Where there would be no map anyway, or no site at all, they are all of its sites, with no coordinates.
    """
    at, taken = positions(demand, matrix.site_names), positions(existing, matrix.site_names)
    rows = np.flatnonzero((at >= 0) & ~np.isin(at, taken))
    if demand.lacks_coordinates or existing.lacks_coordinates or not (len(rows) or len(existing)):
        names = [matrix.site_names[site] for site in np.setdiff1d(np.arange(len(matrix.site_names)), taken)]
        return replace(Layer.of_shapes("candidates", no_places(len(names)), name=names), source=matrix.source)
    layer = Layer.of_shapes("candidates", demand.geometry[rows], name=[matrix.site_names[site] for site in at[rows]])
    return replace(layer, source=f"The demand that {matrix.source} names as sites")


@sized_cache(2)
def trips_to(matrix: TripTable, demand: Layer, existing: Layer, candidates: Layer) -> tuple[Floats, tuple[Notice, ...]]:
    """A row of trips for each existing facility and then each candidate, and what to tell the user."""
    source, notes = matrix.source, list(matrix.notes)
    points = positions(demand, matrix.demand_names)
    if (points < 0).all():
        raise InputError(
            f"No name in {source} ({listing(matrix.demand_names, 3)}) is that of a demand point "
            f"({listing(demand.labels(), 3)}). Its first column must hold the demand's names or ids."
        )
    own, offered = (positions(layer, matrix.site_names) for layer in (existing, candidates))
    if (own < 0).any():
        raise InputError(
            f"{source} has no trips to the existing {listing(existing.labels(np.flatnonzero(own < 0)))}. Add them, or "
            "give those facilities the names that it uses."
        )
    if (offered < 0).all() and (len(offered) or not len(own)):
        raise InputError(
            f"The sites in {source} ({listing(matrix.site_names, 3)}) are none of the candidates. Give candidate "
            "sites with those names (--candidates), or none at all."
        )
    sites = np.append(own, offered)
    check_limit("trips", (len(matrix.demand_names) + 1) * (len(matrix.site_names) + 1), source)
    trips = np.full((len(matrix.site_names) + 1, len(matrix.demand_names) + 1), np.inf)  # the last is for no name
    trips[matrix.sites, matrix.demand] = matrix.costs
    trips = trips[np.ix_(sites, points)]

    for noun, layer, at in (("demand point", demand, points), ("candidate site", candidates, offered)):
        if len(rows := np.flatnonzero(at < 0)):
            notes.append(
                layer.concerning(
                    rows,
                    warning(
                        "not_in_matrix",
                        f"{source} has no trips for {counted(len(rows), noun)}: {listing(layer.labels(rows))}.",
                    ),
                )
            )
    for noun, names, used in (("demand name", matrix.demand_names, points), ("site", matrix.site_names, sites)):
        if unused := [names[at] for at in np.setdiff1d(np.arange(len(names)), used)]:
            notes.append(
                note(
                    "only_in_matrix",
                    f"{source}: passed over {counted(len(unused), noun)} not in the scenario: {listing(unused)}.",
                )
            )
    if missing := int(np.isinf(trips[np.ix_(sites >= 0, points >= 0)]).sum()):
        notes.append(
            warning(
                "missing_pairs",
                f"{source} has no cost for {counted(missing, 'pair')}, taken to mean that there is no way.",
            )
        )
    return trips, tuple(notes)
