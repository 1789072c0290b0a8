"""The queue that all visitors share, and the registry of their workspaces."""

import threading
import time

import pytest

from siteline.model.errors import CancelledError, SitelineError
from siteline_ui import jobs, registry
from siteline_ui.workspace import Workspace


def until_stopped(control):
    while not control.stop_reason:
        time.sleep(0.01)
    return "best so far"


def test_waiting_jobs_know_their_place_and_move_up_when_one_is_cancelled_or_starts():
    started, queue = threading.Semaphore(0), jobs.Queue(2)
    *running, first, second, third = (
        jobs.Job(lambda control: started.release() or until_stopped(control), queue=queue) for _ in range(5)
    )
    assert all(started.acquire(timeout=60) for _ in running)
    assert all(f"number {place} in" in job.message for place, job in enumerate((first, second, third), 1))
    second.cancel(60)
    assert "number 2 in" in third.message
    running[0].cancel(60)
    assert started.acquire(timeout=60) and "queue" not in first.message and "number 1 in" in third.message
    for job in (third, first, running[1]):
        job.cancel(60)
    assert [job.outcome() for job in (*running, first)] == ["best so far"] * 3
    with pytest.raises(CancelledError):
        second.outcome()


def test_work_on_the_side_holds_back_while_a_solve_waits_and_can_be_cancelled_meanwhile():
    solves, started = jobs.Queue(1), threading.Event()
    side = jobs.Queue(2, behind=solves)
    running = jobs.Job(lambda control: started.set() or until_stopped(control), queue=solves)
    assert started.wait(60)
    waiting = [jobs.Job(until_stopped, queue=solves) for _ in range(3)]
    kept, dropped = (jobs.Job(lambda control: "checked", queue=side) for _ in range(2))
    assert running.is_in_a_crowd and not kept.finished(0.1)
    dropped.cancel(60)
    assert dropped.finished() and not kept.finished()
    for job in waiting:
        job.cancel(60)
    assert kept.finished(60) and kept.outcome() == "checked" and not running.is_in_a_crowd
    running.cancel(60)


def test_an_abandoned_job_stops(monkeypatch):
    started, ended = threading.Event(), threading.Event()
    jobs.Job(lambda control: (started.set(), until_stopped(control), ended.set()))
    assert started.wait(60) and not ended.wait(0.1)
    monkeypatch.setattr(jobs, "ABANDONED_AFTER", 0.0)
    assert ended.wait(60)


def test_a_fault_in_a_job_becomes_a_plain_message():
    job = jobs.Job(lambda control: 1 / 0)
    assert job.finished(60)
    with pytest.raises(SitelineError, match="your work is kept"):
        job.outcome()


def test_the_registry_is_bounded_and_forgets_those_who_only_looked_first(monkeypatch):
    monkeypatch.setattr(registry, "MOST_VISITORS", 3)
    worker, looker = registry.workspace_for("worker"), registry.workspace_for("looker")
    worker.open_example("isfahan-22")
    assert len({id(registry.workspace_for(str(number))) for number in range(2)} | {id(worker), id(looker)}) == 4
    assert registry.workspace_for("worker") is worker and registry.workspace_for("looker") is not looker


def test_stop_waits_for_a_job_that_has_a_plan_however_slow_it_is():
    space, may_end = Workspace(), threading.Event()

    def work(scenario, request, control, on_frame):
        on_frame("", "the start")
        on_frame("", "a move")
        may_end.wait(60)
        return control.stop_reason

    space.watch("plan", work)
    job = space.jobs["plan"]
    assert job.live.worth_showing.wait(60) and job.live.newest(1) == {"": [(1, "a move")]}
    space.cancel("plan")
    assert job.is_stopping and "plan" in space.jobs
    may_end.set()
    assert job.finished(60)
    space.collect()
    assert space.results["plan"].value == "cancelled" and space.notice is None
