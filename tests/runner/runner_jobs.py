"""Functions for the worker to run. They live apart so that it need not import pytest."""

import os
import time
from itertools import count
from pathlib import Path

import sympy as sp

from lawmind_nb.core.events import Accepted, Started
from lawmind_nb.model import ProblemError


def stick():
    """Hold the interpreter's lock for hours, so that no thread in this process can act."""
    return pow(3, 1 << 10**6, (1 << 10**6) - 1)


def own_id_then_stuck():
    yield os.getpid()
    stick()


def counted(path):
    with Path(path).open("wb", buffering=0) as tally:
        for number in count():
            tally.write(b".")
            yield number


def slow(steps, seconds):
    for step in range(steps):
        time.sleep(seconds)
        yield step


def hoard():
    return [b"x" * (20 << 20) for _ in range(40) if not time.sleep(0.05)]


def echo(value):
    print("noise on standard output")
    return value


class Awkward(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def raise_awkward():
    raise Awkward(1, 2)


def stages(problem, options):
    yield Started(problem, options)
    for number, (stage, whole) in enumerate([(1, True), (2, True), (3, False), (1, True)], 1):
        yield Accepted(number, stage, (sp.Integer(number),), (), (), whole)


def stages_then_stuck(problem, options):
    yield from stages(problem, options)
    stick()


def stages_then_death(problem, options):
    yield from stages(problem, options)
    os._exit(9)


def stages_then_bug(problem, options):
    yield from stages(problem, options)
    raise KeyError("slot")


def refusal(problem, options):
    raise ProblemError("Not supported.")
