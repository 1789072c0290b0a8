"""A download is a job, so a failure shows its real message."""

from functools import partial

import siteline
from siteline.reports import FORMATS
from siteline_ui.keeping import project_of
from siteline_ui.panels.plan import downloads
from siteline_ui.tabs import Tab
from siteline_ui.workspace import Result, Workspace


def test_an_export_that_fails_says_why(monkeypatch):
    def too_long(*_):
        raise siteline.InputError("Excel holds about a million rows.")

    monkeypatch.setitem(FORMATS, ".xlsx", too_long)
    space = Workspace()
    solved = Result(space.scenario, space.request, siteline.solve(space.scenario, 1, solver="kmeans"))
    space.start("export", partial(downloads._make, solved, project_of(space), ".xlsx"))
    space.jobs["export"].finished(30)
    space.collect()
    assert space.error == "Excel holds about a million rows." and "export" not in space.results


def test_an_export_goes_only_to_the_tab_that_asked():
    space, asking, other = Workspace(), Tab(), Tab()
    space.tabs.add(asking, lambda: asking)
    downloads._export(space, lambda *_: ("plan.csv", b"rows"))
    space.jobs["export"].finished(30)
    space.tabs.add(other, lambda: other)  # which happens to be the one that takes the result in
    space.collect()
    assert asking.export.value == ("plan.csv", b"rows") and other.export is None and not space.results
