"""Kaveh et al.'s risk mesh: a study area becomes square cells, weighed by a mix of layers."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from siteline.files.read import read_layer
from siteline.files.reading.archives import load
from siteline.files.source import Choices, Input, Upload, unwrapped
from siteline.geometry.grid import Grid, round_size
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import local_shapes
from siteline.model.arrays import Floats, Mask, Shapes, sums
from siteline.model.errors import InputError, amount
from siteline.model.layer import RISK_MESH, Layer
from siteline.model.notices import Notice, warning
from siteline.model.values import check_number
from siteline.runtime.caches import sized_cache
from siteline.scenarios.examples import FOLDER, bundled_examples
from siteline.scenarios.risk_inputs import RISK_LAYERS, RiskInputs
from siteline.scenarios.scenario import Scenario

FACTORS: Mapping[str, str] = {
    "even": "The same everywhere",
    "population": "Population",
    "hazards": "Nearness to faults",
    "elevation": "Elevation or raster",
}
# The paper's five alternatives: the title, whether only cells inside the boundary count, and the mix.
PRESETS: Mapping[str, tuple[str, bool, Mapping[str, float]]] = {
    "rectangle": ("1. The whole rectangle", False, {"even": 1.0}),
    "boundary": ("2. Inside the boundary", True, {"even": 1.0}),
    "population": ("3. By population", True, {"population": 1.0}),
    "hazards": ("4. Near the faults", True, {"hazards": 1.0}),
    "elevation": ("5. On high ground", True, {"elevation": 1.0}),
}
_SCHEMATIC = "Mazandaran's boundary, faults and heights are schematic"
_PAPERS_CELL_KM = 5.0
_HALVING = 1 / 30  # of the area's width: nearness halves with each such distance


class _Cells:
    def __init__(self, area: Layer, cell_size: float | None, inside: bool, planar: bool) -> None:
        self.projection = Projection.around(shapely.get_coordinates(area.geometry), planar=planar)
        outline = shapely.union_all(local_shapes(area, self.projection, []))
        if not outline.area:
            raise InputError("The study area encloses nothing. Give a polygon.")
        low, high = np.reshape(outline.bounds, (2, 2))
        size = (cell_size or 0) / self.projection.scale or round_size(float((high - low).max()) / 80)
        if not cell_size and not planar and 150e3 <= (high - low).max() <= 500e3:
            size = _PAPERS_CELL_KM * 1000
        even = np.ceil((high - low) / size - 1e-6) % 2 == 0
        self.grid = Grid.over(low, high, size, (low + high) / 2 + even * size / 2)
        centres, self.outline = self.grid.centres(), outline
        self.kept: Mask = shapely.intersects_xy(outline, *centres.T) | (not inside)
        if not self.kept.any():
            raise InputError("No cell's centre is in the study area. Choose a smaller cell size (--cell-size).")
        self.xy = centres[self.kept]
        self.boxes: Shapes = shapely.box(*(self.xy - size / 2).T, *(self.xy + size / 2).T)
        self.shapes: Shapes = self.projection.shapes_to_user(self.boxes)


_cells = sized_cache(4)(_Cells)


def read_risk_layer(name: str, source: Input, choices: Choices) -> Any:
    """The value for the field of `RiskInputs` that has this name."""
    path = unwrapped(source, choices)[0]
    files = load(Path(path)) if isinstance(path, str | os.PathLike) else cast(Sequence[Upload], path)
    if name == "elevation" or (name == "population" and files[0].is_tiff):
        from siteline.files.reading.gdal.raster import opened  # it is slow to import

        with opened(files[0]):
            return files[0]
    return read_layer(source, "demand" if name == "population" else name, choices, flags_of=name)


@cache
def risk_example() -> RiskInputs:
    files = {"area": "-area.geojson", "population": ".csv", "hazards": "-faults.geojson", "elevation": "-elevation.tif"}
    layers = {name: read_risk_layer(name, load(FOLDER / f"mazandaran{end}"), Choices()) for name, end in files.items()}
    credits = {"area": _SCHEMATIC, "hazards": _SCHEMATIC, "population": bundled_examples()["mazandaran"].credit}
    layers |= {name: replace(layers[name], credit=credit) for name, credit in credits.items()}
    return RiskInputs(**layers, mix={"population": 1.0, "hazards": 0.5})


def risk_scenario(inputs: RiskInputs, base: Scenario) -> Scenario:
    """`base` with the cells as its demand. Each layer is scaled to 0..1, and so is their weighted mean."""
    if not len(inputs.area):
        raise InputError("There is no study area yet. Give a polygon (--area), or draw one.")
    if inputs.cell_size is not None:
        check_number(inputs.cell_size, "The cell size (--cell-size)", above_zero=True)
    mix = {name: share for name, share in inputs.mix.items() if share}
    if unknown := [name for name, share in mix.items() if name not in FACTORS or not np.isfinite(share)]:
        raise InputError(f"The mix cannot use '{unknown[0]}'. Give numbers for: {', '.join(FACTORS)} (--mix).")
    cells = _cells(inputs.area, inputs.cell_size, inputs.inside, inputs.planar)
    table, weights, notes = pd.DataFrame(index=range(len(cells.xy))), np.zeros(len(cells.xy)), list[Notice]()
    for name, share in mix.items():
        source = None if name == "even" else getattr(inputs, name)
        if name != "even" and not source:
            raise InputError(f"The mix uses '{FACTORS[name]}', which has no data yet. Give it a file (--{name}).")
        table[name], own = _factor(cells, name, source)
        weights += abs(share) * np.nan_to_num((table[name] if share > 0 else 1 - table[name]).to_numpy())
        notes += own
    if not weights.any():
        raise InputError("Every cell has weight 0. Raise a layer's share of the mix (--mix).")
    names = [f"Cell {row + 1}" for row in range(len(weights))]
    demand = Layer.of_shapes("demand", cells.shapes, name=names, weight=weights / sum(map(abs, mix.values())))
    size = cells.grid.size * cells.projection.scale
    source = f"{RISK_MESH}{inputs.area.source or 'a drawn area'}, cell size {size:g}"
    demand = replace(demand, table=table, source=source, notes=tuple(notes), credit=mesh_credit(inputs))
    return base.replace(demand=demand, cell_size=size)


def mesh_credit(inputs: RiskInputs) -> str:
    """The example's raster has no credit of its own, and is known by its content."""
    layers = [source for name in RISK_LAYERS if isinstance(source := getattr(inputs, name), Layer)]
    sketched = inputs.elevation == risk_example().elevation
    return ". ".join(dict.fromkeys(filter(None, [_SCHEMATIC if sketched else "", *(layer.credit for layer in layers)])))


def with_mix(inputs: RiskInputs, preset: str | None, mix: Mapping[str, float] | None) -> RiskInputs:
    """With neither, all the layers that are given count alike."""
    inside, shares = True, {name: 1.0 for name in FACTORS if getattr(inputs, name, None)} or {"even": 1.0}
    if preset:
        if preset not in PRESETS:
            raise InputError(f"There is no preset called '{preset}'. Choose one of: {', '.join(PRESETS)}.")
        inside, shares = PRESETS[preset][1], dict(PRESETS[preset][2])
    return replace(inputs, inside=inside, mix=mix or shares)


@sized_cache(12)
def _factor(cells: _Cells, name: str, source: Layer | Upload | None) -> tuple[Floats, tuple[Notice, ...]]:
    if source is None:
        return np.ones(len(cells.xy)), ()
    notes: list[Notice] = []
    if isinstance(source, Upload):
        values = _sampled(cells, source, name == "population", notes)
    elif name == "population":
        values = _counted(cells, source, notes)
    else:  # the paper weighs by distance, though it wants facilities near the faults
        tree = shapely.STRtree(local_shapes(source, cells.projection, notes))
        away = tree.query_nearest(shapely.points(cells.xy), return_distance=True, all_matches=False)[1]
        values = 0.5 ** ((away - away.min()) / (_HALVING * cells.grid.size * max(cells.grid.rows, cells.grid.columns)))
    low, high = 0.0 if name == "population" else np.nanmin(values), np.nanmax(values)
    if high > low:
        values = (values - low) / (high - low)
    elif name == "population":
        values = np.zeros(len(values))
    else:  # a layer that is the same everywhere counts in full
        values = np.where(np.isnan(values), np.nan, 1.0)
    return values, tuple(notes)


def _counted(cells: _Cells, people: Layer, notes: list[Notice]) -> Floats:
    """A point counts for its cell, and a polygon for each cell by the share of its area there."""
    shapes, weights = local_shapes(people, cells.projection, notes), people.numbers("weight")
    row, cell = shapely.STRtree(cells.boxes).query(shapes, predicate="intersects")
    areas, shares = shapely.area(shapes)[row], 1 / np.bincount(row)[row]
    wide = areas > 0
    shares[wide] = shapely.area(shapely.intersection(shapes[row[wide]], cells.boxes[cell[wide]])) / areas[wide]
    values = sums(cell, weights[row] * shares, len(cells.xy))
    # The cells do not fill the area to its edge. Whoever lives in the gap counts for the nearest.
    missed = np.setdiff1d(np.flatnonzero(shapely.intersects(cells.outline, shapes) & (shapely.area(shapes) == 0)), row)
    nearest = KDTree(cells.xy).query(shapely.get_coordinates(shapely.centroid(shapes[missed])))[1]
    values += sums(nearest, weights[missed], len(cells.xy))
    if not values.any():
        raise InputError(f"Nobody in {people.source} is in the study area. Check its coordinate system (--crs).")
    if (outside := weights.sum() - values.sum()) > 1e-3 * weights.sum():
        notes.append(
            warning(
                "people_outside_mesh",
                f"{amount(outside)} of the {amount(weights.sum())} people in {people.source} are in no cell.",
            )
        )
    return values


def _sampled(cells: _Cells, file: Upload, add: bool, notes: list[Notice]) -> Floats:
    from siteline.files.reading.gdal.raster import sample_raster  # it is slow to import

    grid, projection = cells.grid, cells.projection
    lon, lat = projection.origin
    crs = None if projection.planar else f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    first = grid.first + projection.origin if projection.planar else grid.first
    values = sample_raster(file, first, grid.size, (grid.rows, grid.columns), crs, add=add)[cells.kept]
    blank = ~np.isfinite(values)
    if blank.all():
        raise InputError(f"{file.name} has no data in the study area. Check that it covers it.")
    if blank.any():
        notes.append(
            warning(
                "raster_gaps",
                f"{file.name} has no data for {blank.sum():,} of {len(values):,} cells, which get no weight from it.",
            )
        )
    return np.where(blank, np.nan, values.clip(min=0) if add else values)
