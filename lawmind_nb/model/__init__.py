"""What a problem and an answer are."""

from lawmind_nb.model.domain import Domain, Values
from lawmind_nb.model.problem import Problem, ProblemError, Relation, Solution, Term, unused

__all__ = ["Domain", "Problem", "ProblemError", "Relation", "Solution", "Term", "Values", "unused"]
