"""Proofs for sums of modes: each mode is checked on its own, against the data's projection."""
