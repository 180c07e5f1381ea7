"""What the search is measured against. Each function runs in a worker."""

import time

import sympy as sp
from sympy.core.cache import clear_cache
from sympy.core.random import seed

from lawmind_nb.benchmark.paper import Row
from lawmind_nb.notation import read_expression
from lawmind_nb.prover import residual


def cool_down() -> None:
    """Empty SymPy's cache and seed its random numbers, so that no row helps the next."""
    seed(0)
    clear_cache()


def simplify_known(row: Row) -> tuple[bool, float]:
    """Whether `simplify` finds the known answer's residual to be 0, and the seconds it takes."""
    problem = row.problem
    known = (read_expression(row.known, problem),)
    cool_down()
    began = time.perf_counter()
    vanishes = sp.simplify(residual(problem, problem.equations[0], known)) == 0
    return vanishes, time.perf_counter() - began


def pdsolve_general(row: Row) -> tuple[bool, float]:
    """Whether `pdsolve` gives a general solution, and the seconds it takes. It takes no data."""
    problem = row.problem
    unknown = sp.Function(problem.unknowns[0])(*problem.variables)
    equation = residual(problem, problem.equations[0], (unknown,))
    began = time.perf_counter()
    try:
        found = isinstance(sp.pdsolve(equation, unknown), sp.Eq)
    except Exception:  # it refuses with several kinds of error
        found = False
    return found, time.perf_counter() - began
