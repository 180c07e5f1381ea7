"""Read text or SymPy into an immutable `Problem`."""

from lawmind_nb.problem.files import Entry, read_problem_file, read_text
from lawmind_nb.problem.functions import FUNCTIONS
from lawmind_nb.problem.model import Problem, ProblemError, Relation, Term, Values
from lawmind_nb.problem.printing import relation_latex, relation_text
from lawmind_nb.problem.reading import read_expression
from lawmind_nb.problem.stored import read_stored_expression, write_expression

__all__ = [
    "FUNCTIONS",
    "Entry",
    "Problem",
    "ProblemError",
    "Relation",
    "Term",
    "Values",
    "read_expression",
    "read_problem_file",
    "read_stored_expression",
    "read_text",
    "relation_latex",
    "relation_text",
    "write_expression",
]
