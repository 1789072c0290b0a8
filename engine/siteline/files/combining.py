"""One layer from several files, as when the rivers are in one and the lakes in another."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from siteline.model.layer import Layer


def combined(layers: Sequence[Layer]) -> Layer:
    """Their rows one after another. All must have the same kind of coordinates."""
    return reduce(_followed_by, layers)


def _followed_by(first: Layer, second: Layer) -> Layer:
    rows_before = len(first) + len(first.left_out)
    later = replace(second.left_out, before=second.left_out.before + len(first))
    notes = (replace(own, rows=tuple(row + rows_before for row in own.rows)) for own in second.notes)
    return replace(
        first,
        geometry=np.append(first.geometry, second.geometry),
        fields=pd.concat([first.fields, second.fields], ignore_index=True),
        table=pd.concat([first.table.astype(object), second.table.astype(object)], ignore_index=True),
        source=f"{first.source} and {second.source}",
        notes=(*first.notes, *notes),
        columns={**second.columns, **first.columns},
        captions={**second.captions, **first.captions},
        untyped=tuple(dict.fromkeys(first.untyped + second.untyped)),
        blocked=first.blocked | {row + len(first) for row in second.blocked},
        drawn=first.drawn | {row + len(first) for row in second.drawn},
        origin=first.origin or second.origin,
        left_out=first.left_out.merged(later, np.arange(len(first.left_out) + len(later))),
    )
