"""Opening a saved file, whose requests must be ones that can be run and whose studies are of known kinds."""

from collections.abc import Mapping
from typing import Any

import msgspec

from siteline.files.source import Upload
from siteline.model.plan import Plan
from siteline.planning.requests import check_names
from siteline.scenarios.saved_file import Project, read_project, saved_document
from siteline.studies.bridge_ranking import Closure, Findings
from siteline.studies.bridge_suggestions import Crossing
from siteline.studies.modes import Comparison
from siteline.studies.moves import Losses
from siteline.studies.racing import Race
from siteline.studies.staleness import with_stale_marked

# The fields of these values are part of the saved file's format.
STUDIES: Mapping[str, Any] = {
    "distances": Comparison,
    "race": Race,
    "counts": dict[int, Plan],
    "bridges": Findings[Closure],
    "crossings": Findings[Crossing],
    "losses": Losses,
    "moves": dict[int, Plan],
    "fairness": list[Plan],
    "departures": list[Plan],
}


_STREET_RULES_SINCE = 3  # the first format whose plans were all measured by today's rules


class _Version(msgspec.Struct):
    version: int


def open_project(file: Upload) -> Project:
    return open_document(file.name, saved_document(file))


def open_document(name: str, document: bytes) -> Project:
    project = read_project(name, document, check_names, STUDIES)
    is_old = msgspec.json.decode(document, type=_Version).version < _STREET_RULES_SINCE
    return with_stale_marked(project) if is_old else project
