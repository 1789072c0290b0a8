"""A plan's files. Each is made as a job when it is asked for, so it shows progress, and a failure shows its cause."""

from dataclasses import replace
from functools import partial

import streamlit as st

from siteline.files import csv_bytes
from siteline.model import (
    LONGEST_TEXT,
    Control,
    Presentation,
    Request,
    presentation_of,
    presented,
    travel_of,
    trip_unit,
)
from siteline.reports import FORMATS, GIS_ENDINGS, facility_table, report_page
from siteline.scenarios import Project, Scenario, prepare, without_coordinates
from siteline.studies import report_sections
from siteline_ui.keeping import project_of
from siteline_ui.text import plain
from siteline_ui.visitor import bound, button
from siteline_ui.workspace import Result, Work, Workspace

_TITLES = {
    ".html": "Report for a meeting (HTML)",
    ".xlsx": "Tables (Excel)",
    ".gpkg": "Layers with catchments (GeoPackage)",
    ".geojson": "Sites, demand and routes (GeoJSON)",
    ".csv": "Who goes where (CSV)",
}
_PRESS = """<script>(function press(tries) {
  const ready = document.querySelector(".st-key-ready-%s button");
  if (window.sitelineSaved === "%s") return;
  if (ready) { window.sitelineSaved = "%s"; ready.click(); }
  else if (tries) setTimeout(press, 100, tries - 1);
})(100)</script>"""


def download_menu(space: Workspace, solved: Result) -> None:
    project = project_of(space)
    lacking = without_coordinates(solved.scenario, solved.value)
    _heading_boxes(space, solved)
    for ending, title in _TITLES.items():
        if not (lacking and ending in GIS_ENDINGS):
            button(space, title, partial(_ask_for, space, solved, project, ending), width="stretch")
    sites = partial(csv_bytes, facility_table(solved.value))
    st.download_button("Facilities (CSV)", sites, "siteline-facilities.csv", on_click="ignore", width="stretch")
    if trip_unit(solved.value) != solved.value.unit:
        st.caption("The report is in miles. Tables and layers are for other programs, and stay in km.")
    if lacking:
        st.caption(plain(f"There are no GIS files, since {lacking} has no coordinates."))


def _heading_boxes(space: Workspace, solved: Result) -> None:
    shown, keys = _presentation(space, solved), _preference_keys(space)
    for name, label, example in (
        ("title", "Title of the report", solved.scenario.name),
        ("author", "Author", "Your name or department"),
    ):
        keep = partial(space.set_preference, keys[name])
        bound(space, st.text_input, label, getattr(shown, name), keep, placeholder=example, max_chars=LONGEST_TEXT)


def _preference_keys(space: Workspace) -> dict[str, str]:
    """A title belongs to one project, while a visitor signs the reports of all."""
    return {"title": f"report title of {space.project}", "author": "report author"}


def _presentation(space: Workspace, solved: Result) -> Presentation:
    """What the visitor typed, or else what came with a saved plan."""
    typed = {name: space.preference(key) for name, key in _preference_keys(space).items()}
    return presentation_of(solved.value).but(**typed)


def _ask_for(space: Workspace, solved: Result, project: Project, ending: str) -> None:
    # Read now, and not when the button was drawn: a press may follow the typing with no run of the page between.
    solved = replace(solved, value=presented(solved.value, _presentation(space, solved)))
    _export(space, partial(_make, solved, project, ending))


def _export(space: Workspace, make: Work) -> None:
    """The file leaves the workspace, which all tabs share, for the tab that asked."""
    tab = space.tabs.acting

    def hand_to_tab(_: Result) -> None:
        tab.export = space.results.pop("export")

    space.start("export", make, hand_to_tab)


def deliver(space: Workspace) -> None:
    """Hand the browser the file that this tab asked for last, once."""
    made = space.tabs.acting.export
    with st.container(key="unseen-download"):
        if made:
            name, content = made.value
            st.download_button("Save the file", content, name, key=f"ready-{made.id}", on_click="ignore")
            st.html(_PRESS % ((made.id,) * 3), unsafe_allow_javascript=True)


def _make(
    solved: Result, project: Project, ending: str, _: Scenario, __: Request, control: Control
) -> tuple[str, bytes]:
    control.stage(f"Making the file: {_TITLES[ending]}.")
    problem, plan, name = prepare(solved.scenario, travel_of(solved.value)), solved.value, f"siteline-plan{ending}"
    if ending == ".html":
        return name, report_page(problem, plan, report_sections(project, solved.scenario, plan, control))
    return name, FORMATS[ending](problem, plan)
