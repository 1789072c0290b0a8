"""An order of points in which neighbours stay together."""

import numpy as np

from siteline.model.arrays import Floats, Ints


def curve_ranks(xy: Floats) -> Ints:
    """Each point's place along a Z-order curve."""
    low = xy.min(axis=0)
    cells = ((xy - low) * (65535 / (float((xy - low).max()) or 1.0))).astype(np.int64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cells = (cells | cells << shift) & mask
    return cells[:, 0] | cells[:, 1] << 1
