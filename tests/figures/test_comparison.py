import pytest
import sympy as sp

from lawmind_nb.figures import comparison
from lawmind_nb.figures.comparison import compare
from lawmind_nb.model import Problem
from lawmind_nb.notation import read_expression
from lawmind_nb.prover import Check

PROBLEM = Problem.parse("u_t = a*u_xx + b*u", "u(x,0) = x")


def compared(ours, values, known):
    ours, known = (read_expression(text, PROBLEM) for text in (ours, known))
    constants = tuple((sp.Symbol(name), sp.S(value)) for name, value in values.items())
    independent = sum(symbol.name in ("A", "B", "k") for symbol in known.free_symbols)
    return compare(PROBLEM, ours, constants, known, independent), ours, known


@pytest.mark.parametrize(
    ("ours", "values", "known", "kind"),
    [
        ("x - a*t", {}, "(x^2 - a^2*t^2)/(x + a*t)", "same"),
        ("B*x + A*t", {"A": 1, "B": 1}, "A*x + B*t", "same"),
        ("A*(x + B)", {"A": 1, "B": 1}, "A*x + B", "equivalent"),
        ("A*(x + 1) + B", {"A": 1, "B": 0}, "A*x + B", "equivalent"),
        ("exp(x + A)", {"A": 0}, "A*exp(x)", "equivalent"),
        ("A*exp(C*(x - b*t/a)) + B", {"A": 1, "B": 0, "C": 1}, "exp(a*x - b*t)", "more general"),
        ("exp(x + A*t)", {"A": sp.I}, "exp(x + I*k*t)", "equivalent"),
        ("(x + A)^2 + B", {"A": 0.5, "B": 0.75}, "x^2 + A*x + B", "equivalent"),
        ("A*x + t", {"A": 1}, "x*(a + 1)/(b + k) + t", "equivalent"),
        ("A*log(x + B - t) + C", {"A": 1, "B": 0, "C": 0}, "log(x + A - t - a)", "more general"),
        ("x - a*t", {}, "x/a - t", "different"),
        ("A*(x + t) + B", {"A": 1, "B": 0}, "A*(x + a*t) + B", "different"),
        ("A*exp(x)", {"A": 1}, "A*exp(k*x)", "different"),
        ("sin(x + t + A)", {"A": 0}, "A*sin(x + t)", "not established"),
    ],
)
def test_kinds(ours, values, known, kind):
    found, ours, known = compared(ours, values, known)
    assert found.kind == kind
    if found.recovered:
        assert sp.simplify(ours.xreplace(dict(found.substitution)) - known) == 0


def test_only_the_signs_that_the_proof_needs_are_assumed():
    found, *_ = compared("A*sqrt(x + B) + b*t", {"A": 1, "B": 1}, "sqrt(A*x + B) + b*t")
    assert (found.kind, found.assumptions) == ("equivalent", (sp.Symbol("A") > 0,))


def test_agreement_in_numbers_is_not_enough(monkeypatch):
    near, *_ = compared("A*x", {"A": 1}, "A*x + x^2/10^14")
    assert not near.recovered
    monkeypatch.setattr(comparison, "prove_zero", lambda _: Check("undecided"))
    assert compared("A*x", {"A": 1}, "A*x")[0].kind == "not established"
