"""Reading dropped files off the page's thread, so that the dialog can show progress and offer to cancel."""

from collections.abc import Sequence
from concurrent.futures import wait

from siteline.model import Control
from siteline_ui.assembling import assemble
from siteline_ui.dropped import Dropped
from siteline_ui.importing import Draft
from siteline_ui.jobs import Queue


class Reading:
    """To cancel it refuses the files that are not read yet, and keeps the others."""

    def __init__(self, beneath: Draft, files: Sequence[Dropped]) -> None:
        self.message = "Reading the files."
        self._beneath, self._files = beneath, list(files)
        self._control = Control(report=lambda message: setattr(self, "message", message))
        for file in files:
            file.control = self._control
        # A queue of its own, since nobody's small file should wait for another visitor's large one.
        self._future = Queue(1).submit(lambda: assemble(beneath, self._files))

    def cancel(self) -> None:
        self._control.cancel.set()

    def is_over(self, patience: float | None) -> bool:
        return bool(wait([self._future], patience).done)

    def draft_over(self, beneath: Draft, files: Sequence[Dropped]) -> Draft:
        """The work may have changed meanwhile. The files keep what was read, so assembling them again is quick."""
        is_the_same = beneath is self._beneath and list(files) == self._files
        return self._future.result() if is_the_same else assemble(beneath, files)
