"""Questions about small files, asked of the command, with answers that were worked out by hand.

Each file in cases/answers holds the cases of one topic. A case stands for a kind of input, and has these keys:

folder      The working folder, under cases.
command     The words after `siteline`. --json is added, except for `distance`, whose first row is the result.
right       Dotted paths into the result, and their values.
tolerance   How far a number may be off, as a share of the right one. Default: 0.01.
says        Words that one line of the warnings must all contain, in any case.
refusal     Words that the refusal must all contain.
why         What the case stands for. "Control" marks one that guards against a rule that goes too far.
"""

import csv
import io
import json
import shlex
import tomllib

import pytest

from tests.helpers import CASES, command

QUESTIONS = [
    case
    for path in sorted((CASES / "answers").glob("*.toml"))
    for case in tomllib.loads(path.read_text(encoding="utf-8"))["case"]
]


def look_up(result, path):
    for step in path.split("."):
        result = result[int(step) if isinstance(result, list) else step]
    return result


def has_all(text, words):
    return all(word.lower() in text.lower() for word in words)


@pytest.mark.parametrize("case", QUESTIONS, ids=lambda case: case["name"])
def test_answer(case, capsys, monkeypatch):
    assert case.keys() & {"right", "says", "refusal"}, "the case asks for nothing"
    assert case.keys() <= {"name", "folder", "command", "right", "tolerance", "says", "refusal", "why"}
    monkeypatch.chdir(CASES / case["folder"])
    words = shlex.split(case["command"])
    is_table = words[0] == "distance"
    code, out, err = command(capsys, *words, *([] if is_table else ["--json"]))
    assert code == (2 if "refusal" in case else 0), err
    if "refusal" in case:
        assert has_all(err, case["refusal"]), err
        return
    result = next(csv.DictReader(io.StringIO(out))) if is_table else json.loads(out)
    for path, right in case.get("right", {}).items():
        found = look_up(result, path)
        if isinstance(right, str | bool):
            assert found == right, path
        else:
            assert float(found) == pytest.approx(right, rel=case.get("tolerance", 0.01), abs=1e-9), path
    if "says" in case:
        assert any(has_all(line, case["says"]) for line in err.splitlines()), err
