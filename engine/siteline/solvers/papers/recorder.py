"""Recording frames for playback."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import amount
from siteline.model.plan import Frame

_MOST_FRAMES = 120
_MOST_CELLS = 6_000_000  # demand points times frames


class FrameRecorder:
    """Keeps the first frame, the last, and as many between as memory and a viewer's patience allow."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._frames: list[Frame] = []

    @property
    def frames(self) -> tuple[Frame, ...]:
        return tuple(self._frames)

    def record(self, sites: Floats, assignment: Ints, cost: float, note: str) -> None:
        if len(self._frames) >= np.clip(_MOST_CELLS // len(assignment), 8, _MOST_FRAMES):
            costs = np.array([frame.cost for frame in self._frames])
            del self._frames[1 + int(np.abs(np.diff(costs)).argmin())]  # the one that changed least
        self._frames.append(Frame(sites.copy(), assignment.astype(np.int16), cost, self._control.seconds, note))
        self._control.report(f"{note} Cost {amount(cost)}.")
