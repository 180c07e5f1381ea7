"""First-order equations: first integrals, general solutions, Cauchy's problem and shocks."""
