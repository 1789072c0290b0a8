"""Opening a saved file, whose requests must be ones that can be run."""

from siteline.files.source import Upload
from siteline.planning.requests import check_names
from siteline.scenarios.saved_file import Project, read_project


def open_project(file: Upload) -> Project:
    return read_project(file, check_names)
