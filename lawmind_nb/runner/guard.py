"""Kill a worker that outlives its parent or outgrows its memory.

This is a process of its own because a thread in the worker cannot run during a huge integer
power, and the operating systems have no common way to do either job.
"""

import sys
import time
from contextlib import suppress

import psutil

OUT_OF_MEMORY = 3  # this process's exit status


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def watch(parent_id: int, worker_id: int, megabytes: int) -> int:
    limit = min(megabytes << 20, psutil.virtual_memory().total // 2)
    status = 0
    with suppress(psutil.NoSuchProcess):
        worker = psutil.Process(worker_id)
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while is_alive(parent) and is_alive(worker):
                if worker.memory_info().rss > limit:
                    status = OUT_OF_MEMORY
                    break
                time.sleep(0.1)
        worker.kill()
    return status


if __name__ == "__main__":
    sys.exit(watch(*map(int, sys.argv[1:])))
