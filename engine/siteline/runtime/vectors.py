"""One step on a whole row of 32-bit integers, in one or two of the processor's instructions.

numba turns long loops into such instructions by itself, but a loop as short as `LANES` then spends most of its time on
starting and ending.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from siteline.model.arrays import Ints

LANES = 16  # 64 bytes: one line of the processor's cache


def least(out: Ints, row: int, first: Ints, first_row: int, second: Ints, second_row: int, plus: int) -> None:
    """`out[row] = min(first[first_row], second[second_row] + plus)`, for contiguous arrays that are `LANES` wide."""
    out[row] = np.minimum(first[first_row], second[second_row] + plus)


@intrinsic
def _least(_: Any, out: Any, row: Any, first: Any, first_row: Any, second: Any, second_row: Any, plus: Any) -> Any:
    if any((own.dtype, own.ndim, own.layout) != (types.int32, 2, "C") for own in (out, first, second)):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = ir.VectorType(ir.IntType(32), LANES)

        def address(at: int) -> Any:
            data = context.make_array(signature.args[at])(context, builder, values[at]).data
            start = builder.gep(data, [builder.mul(values[at + 1], values[at + 1].type(LANES))])
            return builder.bitcast(start, vector.as_pointer())

        in_first_lane = builder.insert_element(vector(None), values[6], ir.IntType(32)(0))
        added = builder.shuffle_vector(in_first_lane, in_first_lane, vector(None))
        one, other = builder.load(address(2), align=4), builder.add(builder.load(address(4), align=4), added)
        builder.store(builder.select(builder.icmp_signed("<", one, other), one, other), address(0), align=4)

    return types.void(out, types.intp, first, types.intp, second, types.intp, types.int32), generate


@overload(least, inline="always")
def _compiled_least(out, row, first, first_row, second, second_row, plus):  # type: ignore[no-untyped-def]
    # numba asks that both signatures be the same to the letter, annotations included.
    def compiled(out, row, first, first_row, second, second_row, plus):  # type: ignore[no-untyped-def]
        _least(out, row, first, first_row, second, second_row, plus)

    return compiled


def aligned_rows(*shape: int) -> Ints:
    """An empty array of rows of `LANES`, none of which straddles two lines of the cache."""
    room = np.empty((int(np.prod(shape)) + 1) * LANES, np.int32)
    first = -room.ctypes.data // 4 % LANES
    return room[first : first + len(room) - LANES].reshape(*shape, LANES)
