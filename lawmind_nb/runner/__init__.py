"""Run work in a process that can be killed, since nothing else stops a stuck SymPy call.

Importing this package does not import SymPy, so a worker can start while its parent loads.
"""

from lawmind_nb.runner.job import Job, call, wait_for_worker
from lawmind_nb.runner.worker import (
    Cancelled,
    Interrupted,
    TimedOut,
    WorkerDied,
    end_idle_workers,
    warm_up,
)

__all__ = [
    "Cancelled",
    "Interrupted",
    "Job",
    "TimedOut",
    "WorkerDied",
    "call",
    "end_idle_workers",
    "wait_for_worker",
    "warm_up",
]
