"""Phase 2: which names are unknowns, variables, parameters and functions."""
