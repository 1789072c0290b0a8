"""The manual's commands and code run, its links lead somewhere, and its lists are whole."""

import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

import siteline
from docs import distances
from siteline.model.limits import LIMITS
from tests.helpers import EXAMPLES, ROOT, command

PAGES = [page.relative_to(ROOT).as_posix() for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])]
WALKTHROUGH = "docs/walkthrough.md"


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL))


def anchors_of(path):
    """As GitHub makes them from headings: in lower case, without punctuation, and with a hyphen for each space."""
    prose = re.sub(r"```.*?```", "", path.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.+)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.fixture
def _project_folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "data" / "examples")
    monkeypatch.chdir(tmp_path)


def run_commands(capsys, script):
    """What each printed."""
    printed = []
    for line in script.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "printf":
            Path(arguments[-1]).write_text(arguments[0].replace("\\n", "\n"))
        elif program.endswith("siteline") and arguments:
            code, out, err = command(capsys, *arguments)
            assert code == 0, f"{line}\n{err}"
            printed.append(out)
    return printed


@pytest.mark.usefixtures("_project_folder")
@pytest.mark.parametrize("name", [name for name in PAGES if "siteline " in blocks(name, "sh") and name != WALKTHROUGH])
def test_the_commands_run(capsys, name):
    assert run_commands(capsys, blocks(name, "sh"))


def test_the_walkthrough_runs_from_an_empty_folder_and_quotes_what_it_prints(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = "".join(run_commands(capsys, blocks(WALKTHROUGH, "sh")))
    quotes = re.findall(r"^> (.+)", re.sub(r"(?<=.)\n> ", " ", text_of(WALKTHROUGH)), re.MULTILINE)
    assert quotes and [quote for quote in quotes if quote not in printed] == []


@pytest.mark.usefixtures("_project_folder")
def test_the_librarys_examples_run():
    exec(blocks("docs/library.md", "python"), {})
    assert Path("plan.gpkg").stat().st_size and "Facility 3" in Path("plan.html").read_text("utf-8")


@pytest.mark.usefixtures("_project_folder")
def test_the_python_of_more_questions_runs():
    exec(blocks("docs/questions.md", "python"), {})
    assert Path("stages.xlsx").stat().st_size


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files_and_headings(name):
    links = re.findall(r"\]\((?!http)([^)]+)\)", text_of(name))
    assert [link for link in links if not leads_somewhere(ROOT / name, link)] == []


def test_every_picture_is_shown_with_a_text_alternative():
    shown = [found for name in PAGES for found in re.findall(r"!\[(.*?)\]\((.+?)\)", text_of(name))]
    assert [path for text, path in shown if not text] == []
    assert {Path(path).name for _, path in shown} == {path.name for path in (ROOT / "docs" / "images").iterdir()}


def test_the_picture_of_the_distances_shows_todays_routes():
    assert distances.PICTURE.read_text("utf-8") == distances.picture(), "run: python -m docs.pictures"


def test_every_limit_public_name_and_field_is_described():
    assert [
        name for name, limit in LIMITS.items() if f"{limit.most:,} {limit.unit}" not in text_of("docs/files.md")
    ] == []
    names = [*siteline.__all__, *(field.name for field in fields(siteline.Plan) if not field.name.startswith("_"))]
    assert [name for name in names if f"`{name}" not in text_of("docs/library.md")] == []
