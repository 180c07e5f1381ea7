"""The record of a search, in memory and as a file."""

from lawmind_nb.trace.record import Counts, Trace

__all__ = ["Counts", "Trace"]
