"""A tree of boxes over the edges, for sight tests from places that ask too few to pay for a fan."""

import math

import numpy as np

from siteline.geometry.visibility.outlines import AX, AY, BX, BY, Outlines
from siteline.geometry.visibility.sight import HIT, STARTS_BLOCKED, STARTS_CLEAR, meet
from siteline.model.arrays import Floats
from siteline.runtime.compiled import leaf

Tree = tuple[Floats, Floats]
_LEAF_EDGES = 6


def box_tree(outlines: Outlines) -> Tree:
    """The boxes, as middle and half size, with the children of `n` at `2n` and `2n + 1`; and the edges.

    Every leaf has the same number of edges, so a few edges are there twice.
    """
    edges = outlines.edges
    if not len(edges):
        return np.full((2, 4), -1.0), edges
    depth = max(0, math.ceil(math.log2(len(edges) / _LEAF_EDGES)))
    size = math.ceil(len(edges) / 2**depth) * 2**depth
    order = np.arange(size) * len(edges) // size
    ends = np.stack([edges[:, [AX, AY]], edges[:, [BX, BY]]])
    low, high, middle = ends.min(axis=0), ends.max(axis=0), ends.mean(axis=0)
    boxes = [np.zeros((1, 4))]
    for level in range(depth + 1):
        order = order.reshape(2**level, -1)
        first, last = low[order].min(axis=1), high[order].max(axis=1)
        boxes.append(np.hstack([(first + last) / 2, (last - first) / 2 + 2 * outlines.epsilon]))
        along = middle[order, (last - first).argmax(axis=1)[:, None]]
        order = np.take_along_axis(order, along.argsort(axis=1), axis=1)
    return np.vstack(boxes), edges[order.ravel()]


@leaf
def blocker(tree: Tree, x: float, y: float, dx: float, dy: float, epsilon: float, suspect: int) -> int:
    """An edge that stops the line from (x, y) on land to (x + dx, y + dy), or -1.

    The edge `suspect` is tried first: lines that follow each other are often stopped by the same one.
    """
    boxes, edges = tree
    length = math.sqrt(dx * dx + dy * dy)
    if length <= epsilon or not len(edges):
        return -1
    ux, uy = dx / length, dy / length
    if meet(edges, suspect, x, y, ux, uy, length, epsilon)[0] == HIT:
        return suspect
    leaves = len(boxes) // 2
    size = len(edges) // leaves
    half_x, half_y = abs(dx) / 2, abs(dy) / 2
    clear, blocked = False, -1
    node = 1
    while True:
        off_x, off_y = boxes[node, 0] - x - dx / 2, boxes[node, 1] - y - dy / 2
        wide, tall = boxes[node, 2], boxes[node, 3]
        beside = abs(off_x * dy - off_y * dx) > 2 * (wide * half_y + tall * half_x)
        if not (beside | (abs(off_x) > wide + half_x) | (abs(off_y) > tall + half_y)):
            if node < leaves:
                node *= 2
                continue
            for edge in range((node - leaves) * size, (node - leaves + 1) * size):
                kind = meet(edges, edge, x, y, ux, uy, length, epsilon)[0]
                if kind == HIT:
                    return edge
                clear |= kind == STARTS_CLEAR
                if kind == STARTS_BLOCKED:
                    blocked = edge
        while node & 1:
            node >>= 1
        if node == 0:
            return -1 if clear else blocked
        node += 1
