import threading
import time

import pytest

from mien import MienError
from mien_app.shell.jobs import Jobs


@pytest.fixture
def jobs(qapp):
    jobs = Jobs()
    yield jobs
    jobs.shut_down()


def endless(progress):
    while True:
        progress(0.5)
        time.sleep(0.001)


def test_work_runs_on_a_worker_and_its_result_comes_home(qtbot, jobs):
    seen = []
    jobs.start("a", lambda _: threading.get_ident(), lambda worker: seen.extend([worker, threading.get_ident()]))
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0] != seen[1] == threading.get_ident()


def test_a_newer_job_replaces_the_older_even_if_that_has_finished(qtbot, jobs):
    results, finished = [], threading.Event()
    jobs.start("a", lambda _: finished.set() or "late", results.append)
    finished.wait()
    jobs.start("a", endless, results.append)
    jobs.start("a", lambda _: "newest", results.append)
    qtbot.waitUntil(lambda: not jobs.is_busy())
    assert results == ["newest"]


@pytest.mark.parametrize(("error", "said"), [(MienError("a.png: empty"), "a.png: empty"), (KeyError(1), "a fault in")])
def test_a_failure_becomes_a_message(qtbot, jobs, error, said):
    def fail(_):
        raise error

    with qtbot.waitSignal(jobs.failed) as failure:
        jobs.start("a", fail)
    assert failure.args[0].startswith(said)


def test_shutting_down_waits_for_the_workers(jobs):
    ended = []

    def work(progress):
        try:
            endless(progress)
        finally:
            ended.append(True)

    jobs.start("a", work)
    jobs.shut_down()
    assert ended
