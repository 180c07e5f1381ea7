"""Read text or SymPy into an immutable `Problem`."""

from lawmind_nb.problem.model import Problem, ProblemError, Relation, Term, Values

__all__ = ["Problem", "ProblemError", "Relation", "Term", "Values"]
