import pytest

from ramtool.core.errors import InputError, WorkerError
from ramtool.core.progress import Progress
from ramtool.core.worker import Worker
from tests.core import jobs


class Recorder(Progress):
    def __init__(self):
        self.reports = []

    def report(self, text, fraction=None):
        self.reports.append((text, fraction))


def started(worker):
    while worker.best is None:
        assert not worker.poll(timeout=0.05)
    return worker


def test_results_and_progress_come_back_through_nested_workers():
    progress = Recorder()
    with Worker(jobs.nested, 20) as worker:
        assert worker.wait(200, progress)
        assert worker.result() == 41
    assert progress.reports == [("doubling", 0.75)]


@pytest.mark.parametrize(
    ("job", "error", "text"),
    [
        (jobs.refuse, InputError, "row 3 is wrong"),
        (jobs.fault, WorkerError, "division by zero"),
        (jobs.die, WorkerError, "ended unexpectedly"),
    ],
)
def test_every_failure_becomes_an_error_of_ours(job, error, text):
    with Worker(job) as worker, pytest.raises(error, match=text):
        worker.wait(200)
        worker.result()


def test_cancel_lets_the_job_return_its_best():
    with Worker(jobs.search) as worker:
        started(worker).cancel()
        assert worker.wait(200)
        assert worker.result() == "best plan"


def test_a_job_that_never_listens_is_ended_and_its_offer_kept():
    with Worker(jobs.never_listen) as worker:
        assert not started(worker).wait(0.05)
    assert worker.process.poll() is not None
    assert worker.best == "first plan"


def test_a_worker_does_not_outlive_its_parent():
    with Worker(jobs.never_listen) as worker:
        # The end of the parent closes this pipe.
        started(worker).process.stdin.close()
        assert worker.process.wait(60) == 1
