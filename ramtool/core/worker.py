"""Run a function in a process that can be ended.

A plain subprocess is used rather than multiprocessing, which would run a user's script again in the child and
cannot nest. The pickles only pass between a process and its own child; none is ever stored.
"""

import contextlib
import os
import pickle
import pkgutil
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from ramtool.core.errors import RamtoolError, WorkerError
from ramtool.core.progress import SILENT, Progress

T = TypeVar("T")

_START = "import sys; sys.path[:] = sys.argv[1:]; from ramtool.core.worker import serve; serve()"
_REPORT_EVERY = 0.05
_SIZE_BYTES = 8


@dataclass(frozen=True)
class Named:
    """A function given as "module:name", so that only the worker pays for importing it."""

    name: str

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return pkgutil.resolve_name(self.name)(*args, **kwargs)


class Worker(Generic[T]):
    """Calls `function(*args, progress=..., **kwargs)` in a child process, which ends when this process does.

    `function` must be importable by name. Use the worker as a context manager, or call `kill` when done with it.
    """

    def __init__(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> None:
        self.best: Any = None
        self._outcome: tuple[str, Any] | None = None
        self._messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._sent = threading.Event()
        call = pickle.dumps((function, args, kwargs))
        search_path = [str(Path(entry).resolve()) for entry in sys.path]
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *search_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._reader = threading.Thread(target=self._converse, args=(call,), daemon=True)
        self._reader.start()

    def __enter__(self) -> "Worker[T]":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def poll(self, progress: Progress = SILENT, timeout: float = 0.0) -> bool:
        """Pass the child's news on to `progress`, waiting up to `timeout` seconds. True once it has finished."""
        deadline = time.monotonic() + timeout
        while self._outcome is None:
            try:
                message = self._messages.get(timeout=max(0.0, deadline - time.monotonic()))
            except queue.Empty:
                return False
            kind, value = pickle.loads(message) if message else self._death()
            if kind == "report":
                progress.report(*value)
            elif kind == "offer":
                self.best = value
                progress.offer(value)
            else:
                self._outcome = kind, value
        return True

    def wait(self, seconds: float, progress: Progress = SILENT) -> bool:
        """Wait until the child finishes (True), or until the time is up or `progress` is cancelled (False)."""
        deadline = time.monotonic() + seconds
        while not self.poll(progress, min(0.05, deadline - time.monotonic())):
            if progress.cancelled or time.monotonic() >= deadline:
                return False
        return True

    def result(self) -> T:
        """What the function returned. Raises its error, or `WorkerError` if it crashed or the process died."""
        if self._outcome is None:
            raise RuntimeError("the worker has not finished")
        kind, value = self._outcome
        if kind == "error":
            raise value
        return value

    def cancel(self) -> None:
        """Ask the function to return what it has."""
        if self._sent.is_set():
            self._write(b"!")
        else:
            self.process.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self._reader.join()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                if pipe:
                    pipe.close()

    def _write(self, data: bytes) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(data)
            self.process.stdin.flush()

    def _converse(self, call: bytes) -> None:
        assert self.process.stdout
        self._write(call)
        self._sent.set()
        # Only bytes are made here: other objects could set off a garbage collection of Qt's, in the wrong thread.
        read = self.process.stdout.read
        while (size := int.from_bytes(read(_SIZE_BYTES))) and len(message := read(size)) == size:
            self._messages.put(message)
        self._messages.put(b"")

    def _death(self) -> tuple[str, Any]:
        return "error", WorkerError("The calculation ended unexpectedly.", f"Exit status: {self.process.poll()}")


class _Channel(Progress):
    """The child's end of the conversation."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()
        self._last = ("", 0.0)
        self._cancelled = False

    def send(self, kind: str, value: object) -> None:
        message = pickle.dumps((kind, value))
        with self._lock:
            self._pipe.write(len(message).to_bytes(_SIZE_BYTES) + message)
            self._pipe.flush()

    def report(self, text: str, fraction: float | None = None) -> None:
        now = time.monotonic()
        if text != self._last[0] or now - self._last[1] > _REPORT_EVERY:
            self._last = (text, now)
            self.send("report", (text, fraction))

    def offer(self, best: object) -> None:
        self.send("offer", best)

    @property
    def cancelled(self) -> bool:
        return self._cancelled

    def listen(self, pipe: IO[bytes]) -> None:
        while pipe.read(1):
            self._cancelled = True
        os._exit(1)


def serve() -> None:
    """The child's main function."""
    # Solvers print from C, so the conversation moves off the standard streams.
    inward, channel = os.fdopen(os.dup(0), "rb"), _Channel(os.fdopen(os.dup(1), "wb"))
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    try:
        function, args, kwargs = pickle.load(inward)
        threading.Thread(target=channel.listen, args=(inward,), daemon=True).start()
        channel.send("result", function(*args, progress=channel, **kwargs))
    except RamtoolError as error:
        channel.send("error", error)
    except Exception as error:
        channel.send("error", WorkerError(f"The calculation met an unexpected fault: {error}", traceback.format_exc()))
    os._exit(0)
