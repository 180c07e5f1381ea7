"""Symbolic work that the guided strategy and the reductions share."""
