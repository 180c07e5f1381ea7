"""Decide whether an expression solves a `Problem`. Nothing here knows of the search."""
