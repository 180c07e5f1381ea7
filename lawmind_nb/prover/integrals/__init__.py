"""Answers that hold integrals: Leibniz's rule, and kernels that gather at a point."""
