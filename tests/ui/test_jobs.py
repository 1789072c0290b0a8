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


def test_jobs_queue_on_a_bounded_pool_and_a_waiting_one_can_be_cancelled():
    started = threading.Semaphore(0)
    running = [jobs.Job(lambda control: started.release() or until_stopped(control)) for _ in range(jobs.AT_ONCE)]
    assert all(started.acquire(timeout=60) for _ in running)
    waiting = jobs.Job(until_stopped)
    assert not waiting.finished(0.1) and waiting.message.startswith("Waiting")
    for job in (waiting, *running):
        job.cancel(60)
    assert [job.outcome() for job in running] == ["best so far"] * jobs.AT_ONCE
    with pytest.raises(CancelledError):
        waiting.outcome()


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
