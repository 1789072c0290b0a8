"""Rows that are in the wrong place, with buttons to mend them."""

from dataclasses import replace
from functools import partial

from siteline.geometry import FarRows, far_rows
from siteline.model import GIVEN_ROLES, OSM, Layer, Notice, listing, note
from siteline.scenarios import is_answered, layer_of
from siteline_ui.panels.common.notices import Buttons, keep_answer
from siteline_ui.workspace import View, Workspace


def far_row_answers(space: Workspace) -> dict[Notice, Buttons]:
    scenario, answers = space.scenario, dict[Notice, Buttons]()
    for layer in (own for role in GIVEN_ROLES if (own := layer_of(scenario, role)).origin != OSM):
        for far in far_rows(layer_of(scenario, "demand"), layer, scenario.planar):
            if is_answered(scenario, far.notice):
                continue
            mend = {} if far.mended is None else {"Mend it": partial(_mend, space, layer, far)}
            leave = {"Leave it out": partial(_leave_out, space, layer, far)}
            answers[far.notice] = {**mend, **leave, **keep_answer(space, far.notice)}
    return answers


def _mend(space: Workspace, layer: Layer, far: FarRows) -> None:
    shapes = layer.geometry.copy()
    shapes[list(far.rows)] = far.mended
    said = f"The coordinates of {listing(layer.labels(far.rows))} were mended, since they lay far from the rest."
    told = layer.concerning(far.rows, note("rows_mended", said))
    space.change(
        space.scenario.replace(**{layer.role: replace(layer, geometry=shapes, notes=(*layer.notes, told))}), View()
    )


def _leave_out(space: Workspace, layer: Layer, far: FarRows) -> None:
    space.change(
        space.scenario.replace(**{layer.role: layer.leaving_out(far.rows, "It lies far from the rest.")}), View()
    )
