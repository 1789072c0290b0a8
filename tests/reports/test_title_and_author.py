"""A report's title and author come by argument or by flag, stay with the plan, and are never made up."""

import re

import pytest

import siteline
from tests.helpers import command, planar, points


@pytest.fixture(scope="module")
def town():
    return planar([(0, 0), (4, 0), (9, 0)], existing=points([(1, 0)]), candidates=points([(9, 0)]), name="Town")


def heading(path):
    page = path.read_text("utf-8")
    return re.search("<h1.*?>(.*?)</h1>", page)[1], re.search('"byline">(.*?)(?: · )?<time', page)[1]


@pytest.mark.parametrize("make", [siteline.score, lambda town, **given: siteline.solve(town, 1, **given)])
def test_an_export_uses_the_plans_own_unless_it_is_given_others(town, tmp_path, make):
    plan, path = make(town, title="A <new> clinic", author="Health &\n Care"), tmp_path / "a.html"
    siteline.export(town, plan, path)
    assert heading(path) == ("A &lt;new&gt; clinic", "Health &amp; Care")
    siteline.export(town, plan, path, title="Second draft")
    assert heading(path) == ("Second draft", "Health &amp; Care")
    siteline.export(town, plan, path, title="", author="")
    assert heading(path) == ("Town", "")


def test_the_flags_reach_the_report_and_a_saved_plan_keeps_them(capsys, tmp_path):
    saved, path = tmp_path / "a.siteline", tmp_path / "a.html"
    asked = ("--example", "isfahan-22", "--solver", "kmeans", "--title", "Depots", "--author", "Works")
    assert command(capsys, "solve", *asked, "--out", saved)[0] == 0
    assert command(capsys, "score", "--scenario", saved, "--author", "Finance", "--out", path)[0] == 0
    assert heading(path) == ("Depots", "Finance")


@pytest.mark.parametrize(("given", "words"), [({"title": 7}, "must be text"), ({"author": "x" * 201}, "Shorten it")])
def test_what_cannot_head_a_page_is_refused(town, given, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.score(town, **given)
