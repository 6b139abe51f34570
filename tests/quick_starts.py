"""Spares the tests two costs that hundreds of them would each pay: a worker's imports, and a new file's migrations.

A worker is forked from a process that has made its imports. It is still a process of its own, with the product's
pipes and `serve`. A new project is a copy of the first that was made.
"""

import functools
import multiprocessing
import os
import subprocess
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from ramtool.core import worker
from ramtool.store import opening

_CREATE_FILE = opening.create_file


class ForkedProcess:
    """As much of `subprocess.Popen` as a `Worker` uses."""

    def __init__(self, *_, **__):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.warm_imports"])
        (child_in, to_child), (from_child, child_out) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")
        with Connection(child_in) as inward, Connection(child_out) as outward:
            self._process = context.Process(target=_serve, args=(inward, outward, dict(os.environ)), daemon=True)
            # Before Python 3.12 the server does not take this process's search path for its imports.
            with mock.patch.dict(os.environ, PYTHONPATH=os.pathsep.join(map(os.path.abspath, sys.path))):
                self._process.start()
        self.kill = self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()


def install(monkeypatch):
    monkeypatch.setattr(opening, "create_file", _copy_blank_file)
    # Elsewhere a fork after those imports is not safe.
    if sys.platform == "linux":
        constants = {"PIPE": subprocess.PIPE, "DEVNULL": subprocess.DEVNULL}
        monkeypatch.setattr(worker, "subprocess", SimpleNamespace(Popen=ForkedProcess, **constants))


@functools.cache
def _blank_file():
    with tempfile.TemporaryDirectory() as folder:
        _CREATE_FILE(path := Path(folder) / "blank.ramtool")
        return path.read_bytes()


def _copy_blank_file(path):
    """Replacing a file, and failing to write one, stay the product's work."""
    if path.exists() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        _CREATE_FILE(path)
    else:
        path.write_bytes(_blank_file())


def _serve(inward, outward, environment):
    os.environ.clear()
    os.environ.update(environment)
    for stream, pipe in enumerate((inward, outward)):
        os.dup2(pipe.fileno(), stream)
        pipe.close()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    worker.serve()
