"""The upload dialog's tab for a travel matrix."""

from siteline.scenarios import matrix_of
from siteline_ui.importing import take_matrix
from siteline_ui.uploads import Attempt
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

MATRIX_HELP = (
    "Trips from your own transport model: rows of a demand name, a site name and a cost, in CSV, Excel or Parquet. "
    "Call the cost 'minutes' or 'km'. The names are those of your demand, and of your candidate and existing sites, "
    "which then need no coordinates."
)


def matrix_choices(space: Workspace, attempt: Attempt) -> None:
    def remove() -> None:
        take_matrix(space, None)
        attempt.receive(space, [])

    if matrix_of(space.scenario) is not None:
        button(space, "Remove the matrix", remove, icon=":material/delete:")
