"""Run an anytime solver's searches in worker processes, within a time budget.

Neither a first compilation nor a MILP solver can be interrupted, and either may overrun or crash. So the calling
process makes a first plan and keeps the best one, and all searching is done in processes that can be ended.
"""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from ramtool.core.errors import WorkerError
from ramtool.core.progress import Progress
from ramtool.core.worker import Worker
from ramtool.scheduling.time_budget import TimeBudget

_POLL_SECONDS = 0.02


class Supervisor:
    """Starts named workers and relays what they send. Leaving its `with` block ends every process.

    Args:
        budget: the time limit. Its `progress` gets the reports, and can cancel.
        receive: takes what one worker has offered since it was last polled, oldest first.
        describe: the best plan so far in a few words, which follow the workers' activity in each report.

    Attributes:
        results: what each worker that has finished returned, by its name.
        failures: why each worker that crashed or could not start did so, by its name.
        notices: the failures, worded to go with a plan.
        activities: every activity that a worker has reported.
    """

    def __init__(self, budget: TimeBudget, receive: Callable[[list[Any]], None], describe: Callable[[], str]) -> None:
        self.results: dict[str, Any] = {}
        self.failures: dict[str, WorkerError] = {}
        self.notices: list[str] = []
        self.activities: set[str] = set()
        self._budget, self._receive, self._describe = budget, receive, describe
        self._activity = "Searching"
        self._running: dict[str, Worker[Any]] = {}
        self._processes = contextlib.ExitStack()

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        self._processes.close()

    @property
    def running(self) -> set[str]:
        return set(self._running)

    def start(self, name: str, function: Callable[..., object], *arguments: object) -> None:
        """Call `function(*arguments, progress=...)` in a new process. The name of an ended worker is free again."""
        try:
            self._running[name] = self._processes.enter_context(Worker(function, *arguments))
        except OSError as error:
            self.failures[name] = WorkerError(f"The {name} could not be started ({error}).")
            self.notices.append(f"{self.failures[name]} A better plan may exist.")

    def run(self, finished: Callable[[], bool] | None = None, dispatch: Callable[[], None] | None = None) -> None:
        """Relay updates until the budget expires or `finished()` is true; by default, until no worker is left.

        `dispatch` is called before each poll, to start the workers whose turn has come.
        """
        while not self._budget.expired() and not (finished() if finished else not self._running):
            if dispatch:
                dispatch()
            self._budget.progress.report(f"{self._activity}: {self._describe()}", self._budget.used)
            self._poll()

    def wind_down(self, grace: float) -> None:
        """Ask the workers to return what they have, and wait for it for up to `grace` seconds."""
        for worker in self._running.values():
            worker.cancel()
        waiting = TimeBudget(grace)
        while self._running and not waiting.expired():
            self._poll(asked_to_stop=True)

    def _poll(self, asked_to_stop: bool = False) -> None:
        time.sleep(_POLL_SECONDS)
        for name, worker in list(self._running.items()):
            messages = _Messages()
            finished = worker.poll(messages)
            if messages.activities:
                self._activity = messages.activities[-1]
                self.activities.update(messages.activities)
            if messages.updates:
                self._receive(messages.updates)
            if finished:
                del self._running[name]
                try:
                    self.results[name] = worker.result()
                except WorkerError as error:
                    # A worker that is cancelled while it starts up is simply ended, which is no fault of its own.
                    if not asked_to_stop:
                        self.failures[name] = error
                        self.notices.append(f"The {name} ended early. {error} The plan and its bound still hold.")


class _Messages(Progress):
    """Collects what a worker has sent, so that a receiver can skip the plans that later ones replace."""

    def __init__(self) -> None:
        self.activities: list[str] = []
        self.updates: list[object] = []

    def report(self, text: str, fraction: float | None = None) -> None:
        self.activities.append(text)

    def offer(self, best: object) -> None:
        self.updates.append(best)
