"""A candidate that reaches only points that another one reaches too is of no use to a cover."""

import numpy as np

from siteline.model.arrays import Ints, Mask
from siteline.runtime.compiled import kernel


def undominated(covers: Mask) -> Ints:
    """The rows whose points are part of no other row's, the largest first. Of equal rows, the first is kept."""
    order = np.argsort(-covers.sum(axis=1), kind="stable")
    bits = np.packbits(np.pad(covers[order], ((0, 0), (0, -covers.shape[1] % 64))), axis=1)
    return order[_undominated(np.ascontiguousarray(bits).view(np.uint64))]


@kernel
def _undominated(bits: Ints) -> Mask:
    """Which of these sets, the largest first, are part of no earlier one."""
    kept, sets, count = np.zeros(len(bits), np.bool_), np.empty_like(bits), 0
    for own in range(len(bits)):
        is_part = False
        for other in range(count):
            word = 0
            while word < bits.shape[1] and not bits[own, word] & ~sets[other, word]:
                word += 1
            if word == bits.shape[1]:
                is_part = True
                break
        if not is_part:
            kept[own] = True
            for word in range(bits.shape[1]):
                sets[count, word] = bits[own, word]
            count += 1
    return kept
