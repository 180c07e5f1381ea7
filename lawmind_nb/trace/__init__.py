"""The record of a search, in memory and as a file."""

from lawmind_nb.trace.counts import Counts
from lawmind_nb.trace.record import Trace

__all__ = ["Counts", "Trace"]
