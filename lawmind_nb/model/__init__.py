"""What a problem and an answer are."""

from lawmind_nb.model.problem import Problem, ProblemError, Relation, Solution, Term, Values, unused

__all__ = ["Problem", "ProblemError", "Relation", "Solution", "Term", "Values", "unused"]
