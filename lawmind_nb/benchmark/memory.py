"""The most memory that this process and its workers hold together."""

import threading
from contextlib import suppress
from typing import Self

import psutil


class PeakMemory:
    """Samples resident memory five times a second, while it is entered."""

    def __init__(self) -> None:
        self.megabytes = 0.0
        self._over = threading.Event()
        self._sampler = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._sampler.join()

    def _run(self) -> None:
        while not self._over.wait(0.2):
            self._sample()
        self._sample()

    def _sample(self) -> None:
        total, this = 0, psutil.Process()
        for process in (this, *this.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        self.megabytes = max(self.megabytes, total / 1e6)
