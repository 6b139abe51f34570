"""Functions for a worker to call."""

import os
import time

from ramtool.core.errors import InputError
from ramtool.core.worker import Worker


def double(number, progress):
    print("noise on standard output")
    progress.part(0.5, 1.0).report("doubling", 0.5)
    return 2 * number


def nested(number, progress):
    with Worker(double, number) as worker:
        worker.wait(200, progress)
        return worker.result() + 1


def refuse(progress):
    raise InputError("row 3 is wrong")


def fault(progress):
    return 1 / 0


def die(progress):
    os._exit(3)


def search(progress):
    progress.offer("first plan")
    while not progress.cancelled:
        time.sleep(0.01)
    return "best plan"


def never_listen(progress):
    progress.offer("first plan")
    time.sleep(1000)
