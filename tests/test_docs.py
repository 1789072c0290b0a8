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

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL))


@pytest.fixture
def _project_folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "data" / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_project_folder")
@pytest.mark.parametrize("name", ["README.md", "docs/commands.md"])
def test_the_commands_run(capsys, name):
    ran = 0
    for line in blocks(name, "sh").replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "printf":
            Path(arguments[-1]).write_text(arguments[0].replace("\\n", "\n"))
        elif program.endswith("siteline") and arguments:
            code, _, err = command(capsys, *arguments)
            assert code == 0, f"{line}\n{err}"
            ran += 1
    assert ran


@pytest.mark.usefixtures("_project_folder")
def test_the_librarys_examples_run():
    exec(blocks("docs/library.md", "python"), {})
    assert Path("plan.gpkg").stat().st_size and "Facility 3" in Path("plan.html").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_picture_of_the_distances_shows_todays_routes():
    assert distances.PICTURE.read_text("utf-8") == distances.picture(), "run: python -m docs.distances"


def test_every_limit_public_name_and_field_is_described():
    assert [
        name for name, limit in LIMITS.items() if f"{limit.most:,} {limit.unit}" not in text_of("docs/files.md")
    ] == []
    names = [*siteline.__all__, *(field.name for field in fields(siteline.Plan) if not field.name.startswith("_"))]
    assert [name for name in names if f"`{name}" not in text_of("docs/library.md")] == []
