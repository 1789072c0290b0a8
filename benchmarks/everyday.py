"""The everyday questions of `questions.py`.

`python -m benchmarks.everyday [--earlier CHECKOUT] [--keep FILE] [WORD ...]` asks those whose title has a word, side by
side with an earlier release.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.common import DATA, ROOT, demand_file, table

EARLIER = "247051c"
Answers = dict[str, dict[str, Any]]  # by title: the seconds and the values


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        demand_file(folder, 1_000)
        rows = ([title, f"{answer['seconds']:.1f}"] for title, answer in _answers(ROOT, folder, ()).items())
        table("From files to answer", ["Question", "CPU seconds"], rows)


def compare(words: Sequence[str] = (), earlier: Path | None = None, keep: Path | None = None) -> None:
    """`earlier` is a checkout of that release, which git makes otherwise. `keep` holds its answers between runs."""
    with tempfile.TemporaryDirectory() as folder:
        demand_file(folder, 1_000)
        if keep and keep.exists():
            before = json.loads(keep.read_text())
        else:
            before = _answers(earlier or _checkout(Path(folder)), folder, () if keep else words)
            if keep:
                keep.write_text(json.dumps(before, indent=1))
        header = ["Question", f"{EARLIER} (s)", "Now (s)", "Share of the time", "Change in the plan's value"]
        table("CPU seconds from files to answer", header, _rows(before, _answers(ROOT, folder, words)))


def _checkout(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", EARLIER, "engine", "data"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def _answers(checkout: Path, folder: str, words: Sequence[str]) -> Answers:
    line = [sys.executable, "-m", "benchmarks.questions", str(DATA.resolve()), folder, *words]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve() / "engine")}
    printed = subprocess.check_output(line, cwd=ROOT, env=environment, text=True)
    return {answer.pop("title"): answer for answer in map(json.loads, printed.splitlines())}


def _rows(before: Answers, now: Answers) -> Iterator[list[str]]:
    """Every value is one to make small. Of a question's several plans, the one that fares worst is shown."""
    shares = []
    for title, new in now.items():
        old = before[title]
        shares.append(new["seconds"] / old["seconds"])
        change = max(ours / theirs - 1 for ours, theirs in zip(new["values"], old["values"], strict=True))
        yield [title, f"{old['seconds']:.2f}", f"{new['seconds']:.2f}", f"{shares[-1]:.2f}", f"{change:+.3%}"]
    yield ["Geometric mean", "", "", f"{geometric_mean(shares):.2f}", ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--earlier", type=Path, help=f"a checkout of {EARLIER}")
    parser.add_argument("--keep", type=Path, help="a file for its answers, which is read if it is there")
    compare(**vars(parser.parse_args()))
