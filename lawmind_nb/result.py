"""What `solve` and `verify` return."""

import os
import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from lawmind_nb.core.events import Accepted, Status, Stopped
from lawmind_nb.model import Problem, Solution, Values
from lawmind_nb.model.defaults import default_values
from lawmind_nb.model.implicit import Implicit, as_equation
from lawmind_nb.model.series import named_roots
from lawmind_nb.notation import relation_text
from lawmind_nb.prover import ConditionsHold, Outcome, Verdict
from lawmind_nb.prover.forms import Form, form_of
from lawmind_nb.runner.search import Search
from lawmind_nb.trace import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from lawmind_nb.drawing.derivation import Derivation


_GENERALITY: dict[Form | None, list[str]] = {
    "general": ["It is the general solution."],
    "family": ["It is a family of solutions, and not the general solution."],
}


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """How a search ended. It is true when the problem was solved, which means proved."""

    trace: Trace
    seconds: float | None = None

    @classmethod
    def of(cls, search: Search) -> "Result":
        """Run a search to its end."""
        began = time.perf_counter()
        with search:
            return cls(Trace(search), time.perf_counter() - began)

    @property
    def stopped(self) -> Stopped:
        if self.trace.stopped is None:
            raise ValueError("The trace ends before its search did.")
        return self.trace.stopped

    @property
    def problem(self) -> Problem:
        return self.trace.problem

    @property
    def status(self) -> Status:
        return self.stopped.status

    @property
    def reason(self) -> str:
        return self.stopped.reason

    @property
    def conditions_hold(self) -> ConditionsHold | None:
        return self.stopped.conditions_hold

    @property
    def constants(self) -> dict[sp.Symbol, sp.Expr]:
        """Each free constant, with the value at which the conditions hold."""
        return dict(self.stopped.constants)

    @property
    def domain(self) -> list[sp.Basic]:
        """Where the answer is claimed: the variables' ranges, and how long it lasts."""
        ranges = (f for f in self.problem.domain.inequalities if f.has(*self.problem.variables))
        return [*ranges, *self.stopped.lifetime]

    @property
    def form(self) -> Form | None:
        """What kind of answer it is, such as "closed" or "series". None unless solved."""
        return self.stopped.form

    @property
    def roots(self) -> dict[str, sp.Expr]:
        """For each name such as mu: mu(n) in the solution is the n-th positive root of this."""
        return _with_names(self.problem, self._proved())[1] if self else {}

    @property
    def rests_on(self) -> list[str]:
        """The theorems that the proof cites and does not redo."""
        return list(self.stopped.rests_on)

    @property
    def solution(self) -> dict[str, sp.Expr]:
        """An expression for each unknown; empty unless solved."""
        if not self:
            return {}
        return dict(
            zip(self.problem.unknowns, _with_names(self.problem, self._proved())[0], strict=True)
        )

    @property
    def expression(self) -> Any:
        """The solution in SymPy; a tuple for a system."""
        return _one_or_all(tuple(_with_names(self.problem, self._proved())[0]))

    @property
    def latex(self) -> str:
        from lawmind_nb.drawing.latex import solution_latex

        return r",\quad ".join(solution_latex(self.problem, self._proved()))

    def function(self, /, *point: Any, **named: Any) -> Any:
        """The solution on NumPy arrays: ``result.function(x, t, a=2)``; a tuple for a system.

        Variables go in the problem's order, or by name. Coefficients and free constants go by
        name, and keep their reference values if left out. Past the answer's lifetime it is nan.
        An arbitrary function goes by name too: ``f=np.cos``.
        """
        from lawmind_nb.drawing.numeric import numpy_function, within_lifetime

        variables = self.problem.variables
        parameters = default_values(self.problem, self.stopped.assumptions)
        defaults = parameters | self.constants
        symbols = {symbol.name: symbol for symbol in (*variables, *defaults)}
        arbitrary = {call.name for u in self._proved() for call in u.atoms(AppliedUndef)}
        functions = {name: named.pop(name) for name in arbitrary & named.keys()}
        if strangers := sorted(named.keys() - symbols.keys()):
            raise TypeError(f"The solution has no {strangers[0]}; it has {', '.join(symbols)}.")
        values = {symbols[name]: value for name, value in named.items()}
        if len(point) > len(variables) or set(variables[len(point) :]) != values.keys() & variables:
            raise TypeError(f"Give one value for each of {', '.join(map(str, variables))}.")
        values |= dict(zip(variables, point, strict=False))
        for group in (parameters, self.constants):
            # A constant's value may depend on the coefficients, so they are put in second.
            defaults = {s: v for s, v in group.items() if s not in values}
            values |= {
                s: numpy_function(v, list(values))(*values.values()) for s, v in defaults.items()
            }
        parts = (within_lifetime(e, self.stopped) for e in self._proved())
        return _one_or_all(
            tuple(numpy_function(e, list(values), functions)(*values.values()) for e in parts)
        )

    @cached_property
    def derivation(self) -> "Derivation":
        """The way to the answer with no dead ends. It has `to_markdown` and `to_latex`."""
        from lawmind_nb.drawing.derivation import Derivation

        self._proved()
        return Derivation.of(self.trace)

    def plot(self, ax: "Axes | None" = None, kind: str = "both", **named: Any) -> "Figure":
        """A Matplotlib figure of the profile and the map. Into `ax` goes one `kind` of them.

        By name go a value (``t=0.5``), a range (``x=(-2, 2)``), a series' ``terms``, and the shape
        of an arbitrary function (``f="wave"``).
        """
        from lawmind_nb.drawing.plots import plot
        from lawmind_nb.drawing.scene import TERMS, Scene

        self._proved()
        scene = Scene.of(
            self.problem, self.stopped, {k: v for k, v in named.items() if isinstance(v, str)}
        )
        symbols = {"terms": TERMS} | {
            s.name: s
            for s in (*self.problem.variables, *dict(self.problem.parameters), *self.constants)
        }
        if strangers := sorted(named.keys() - {*symbols, *scene.arbitrary}):
            raise TypeError(f"The solution has no {strangers[0]}.")
        if wrong := [name for name in scene.arbitrary if not isinstance(named.get(name, ""), str)]:
            raise TypeError(f'Give {wrong[0]} the name of a shape, such as "wave".')
        given = {
            symbols[name]: value for name, value in named.items() if name not in scene.arbitrary
        }
        scene.ranges = {s: value for s, value in given.items() if isinstance(value, tuple)}
        return plot(scene, {s: v for s, v in given.items() if s not in scene.ranges}, kind, ax)

    def next(self) -> "Result":
        """Search for the next distinct solution, where the conditions allow more than one."""
        options = self.trace.options
        return Result.of(Search(self.problem, replace(options, skip=options.skip + 1)))

    def save_html(self, path: str | os.PathLike[str]) -> None:
        """Write one page that steps through the search offline, with no Python."""
        from lawmind_nb.drawing.handout import save_handout

        save_handout(self.trace, path)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON, with expressions in SymPy's syntax."""
        stopped, stage = self.stopped, self.stopped.last_verified
        return {
            "status": stopped.status,
            "reason": stopped.reason,
            "solution": _by_unknown(self.problem, stopped.solution) if stopped.solution else None,
            "constants": _by_name(self.problem, stopped.constants),
            "conditions_hold": stopped.conditions_hold,
            "assumptions": [_text(self.problem, each) for each in stopped.assumptions],
            "form": self.form,
            "roots": {name: _text(self.problem, e) for name, e in self.roots.items()},
            "rests_on": self.rests_on,
            "domain": [_text(self.problem, each) for each in self.domain],
            "singular": [_text(self.problem, each) for each in stopped.singular],
            "others_possible": stopped.others_possible,
            "uniqueness": stopped.uniqueness,
            "last_verified": stage and self._stage_dict(stage),
            "candidates": self.trace.counts().candidates,
            "seconds": self.seconds and round(self.seconds, 4),
        }

    def _stage_dict(self, stage: Accepted) -> dict[str, Any]:
        return {
            "stage": stage.stage,
            "solution": _by_unknown(self.problem, stage.solution),
            "held": _by_name(self.problem, stage.held),
            "constants": _by_name(self.problem, stage.constants),
        }

    def _proved(self) -> Solution:
        if self.stopped.solution is None:
            raise ValueError(f"There is no solution to give ({self.status}). {self.reason}")
        return self.stopped.solution

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __repr__(self) -> str:
        problem, stopped = self.problem, self.stopped
        if stopped.solution is None:
            lines = [f"{stopped.status.capitalize()}. {stopped.reason}"]
            if stage := stopped.last_verified:
                held = f", for {_equalities(problem, stage.held)}" if stage.held else ""
                lines += [f"Last verified stage{held}:", *_stated(problem, stage.solution)]
            return "\n".join(lines)
        lines = [*_stated(problem, stopped.solution)]
        lines.append(
            _proof(problem, stopped.conditions_hold, stopped.constants, stopped.assumptions)
        )
        lines += _extent(problem, stopped.lifetime, stopped.singular)
        lines += [f"It rests on {theorem}" for theorem in stopped.rests_on]
        if stopped.form in _GENERALITY:
            lines += _GENERALITY[stopped.form]
        elif stopped.another:
            lines.append(
                f"There are others, such as {'; '.join(_stated(problem, stopped.another))}."
            )
        elif stopped.others_possible:
            lines.append("The conditions given leave other solutions possible.")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from lawmind_nb.drawing.card import card_html

        return card_html(self.problem, self.stopped, self.seconds)

    def _repr_markdown_(self) -> str:
        from lawmind_nb.drawing.card import card_markdown

        solution = self.stopped.solution
        facts = repr(self).splitlines()[len(solution or ()) :]
        return card_markdown(
            self.problem, self.status, solution, " ".join(facts) if self else self.reason
        )


@dataclass(frozen=True, repr=False)
class Verification:
    """The verifier's word on an answer. It is true when the answer was proved."""

    problem: Problem
    solution: Solution
    constants: Values
    verdict: Verdict | None  # None if the verifier was cut short
    interruption: str = ""

    @property
    def outcome(self) -> Outcome:
        return self.verdict.outcome if self.verdict else "undecided"

    @property
    def form(self) -> Form | None:
        """As for a result: "general" only if a proved answer is the general solution."""
        return form_of(self.problem, self.solution) if self else None

    @property
    def reason(self) -> str:
        """What was found, in a sentence or two."""
        return " ".join(repr(self).splitlines()[len(_stated(self.problem, self.solution)) :])

    def plot(self) -> "Figure":
        """The answer against the data, and a map of what it leaves of the equation."""
        from lawmind_nb.drawing.marking import marking_figure

        return marking_figure(self.problem, self.solution, self.constants)

    def __bool__(self) -> bool:
        return self.outcome == "proved"

    def __repr__(self) -> str:
        problem, verdict = self.problem, self.verdict
        lines = _stated(problem, self.solution)
        if verdict is None:
            lines.append(f"Undecided. {self.interruption}")
        elif self:
            lines.append(
                _proof(problem, verdict.conditions_hold, self.constants, verdict.assumptions)
            )
            lines += _extent(problem, verdict.conditions.lifetime, verdict.conditions.singular)
            lines += _GENERALITY.get(self.form, [])
        elif fault := (
            verdict.equations
            if verdict.equations.outcome == verdict.outcome
            else verdict.conditions
        ).fault:
            where = f" See {_equalities(problem, verdict.point)}." if verdict.point else ""
            lines.append(f"{verdict.outcome.capitalize()}: {fault}.{where}")
        else:
            check, relations = verdict.conditions, problem.conditions
            if verdict.equations.outcome == verdict.outcome:
                check, relations = verdict.equations, problem.equations
            relation = relation_text(problem, relations[check.relation or 0])
            where = f" at {_equalities(problem, check.point)}" if check.point else ""
            lines.append(
                f"Refuted: {relation} fails{where}."
                if verdict.outcome == "refuted"
                else f"Undecided: {relation} was neither proved nor refuted."
            )
            if check.residual is not sp.nan:
                lines.append(f"Residual: {_text(problem, named_roots(check.residual)[0])}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from lawmind_nb.drawing.card import verdict_html
        from lawmind_nb.drawing.marking import marking_html

        shown = self.problem, self.solution, self.constants
        picture = marking_html(*shown) if self.outcome == "refuted" else ""
        return verdict_html(*shown, self.verdict, self.interruption, picture)

    def _repr_markdown_(self) -> str:
        from lawmind_nb.drawing.card import card_markdown

        return card_markdown(self.problem, self.outcome, self.solution, self.reason)


class _Printer(StrPrinter):  # type: ignore[misc]
    def __init__(self, taken: set[str], read: bool) -> None:
        super().__init__()
        self._taken, self._read = taken, read

    def _print_Relational(self, fact: sp.Basic) -> str:
        return (
            f"{self._print(fact.lhs)} {fact.rel_op} {self._print(fact.rhs)}"
            if self._read
            else str(super()._print_Relational(fact))
        )

    def _print_Contains(self, fact: sp.Basic) -> str:
        return f"{fact.args[0]} is whole" if self._read else str(super()._print_Basic(fact))

    def _print_Add(self, total: sp.Expr, order: Any = None) -> str:
        """The steady part first."""
        sums = [term for term in total.args if isinstance(term, sp.Sum)]
        rest = sp.Add(*(term for term in total.args if term not in sums))
        if not sums or rest == 0:
            return str(super()._print_Add(total, order))
        return " + ".join(map(self._print, (rest, *sums)))

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)" if "E" in self._taken else "E"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "sqrt(-1)" if "I" in self._taken else "I"


def _one_or_all(parts: tuple[Any, ...]) -> Any:
    return parts if parts[1:] else parts[0]


def _text(problem: Problem, expression: sp.Basic, read: bool = False) -> str:
    """SymPy's syntax, in which E and I are always symbols if the problem has taken those names.

    Text that is only to be `read` has a != b for Ne(a, b).
    """
    taken = {symbol.name for symbol in (*problem.variables, *dict(problem.parameters))}
    return str(_Printer(taken, read).doprint(expression))


def _by_unknown(problem: Problem, solution: Solution) -> dict[str, str]:
    named = _with_names(problem, solution)[0]
    return {u: _text(problem, e) for u, e in zip(problem.unknowns, named, strict=True)}


def _with_names(problem: Problem, solution: Solution) -> tuple[sp.Tuple, dict[str, sp.Expr]]:
    shown = sp.Tuple(*map(as_equation, solution))
    return named_roots(shown, (symbol.name for symbol, _ in problem.parameters))


def _by_name(problem: Problem, values: Values) -> dict[str, str]:
    return {symbol.name: _text(problem, value) for symbol, value in values}


def _equalities(problem: Problem, values: Values) -> str:
    return ", ".join(f"{name} = {value}" for name, value in _by_name(problem, values).items())


def _stated(problem: Problem, solution: Solution) -> list[str]:
    if not solution:
        return []
    arguments = ", ".join(map(str, problem.variables))
    lines = [
        _text(problem, as_equation(e), read=True).replace("==", "=")
        if isinstance(e, Implicit)
        else f"{u}({arguments}) = {text}"
        for (u, text), e in zip(_by_unknown(problem, solution).items(), solution, strict=True)
    ]
    roots = _with_names(problem, solution)[1].items()
    return lines + [
        f"{name}(n) is the n-th positive root of {_text(problem, e)} = 0." for name, e in roots
    ]


def _extent(problem: Problem, lifetime: tuple[sp.Basic, ...], singular: Solution) -> list[str]:
    lines = [f"It holds while {_text(problem, fact)}." for fact in lifetime]
    zeros = " or ".join(f"{_text(problem, part)} = 0" for part in singular)
    return lines + [f"It may be singular where {zeros}."] * bool(singular)


def _proof(
    problem: Problem,
    hold: ConditionsHold | None,
    constants: Values,
    assumptions: tuple[sp.Basic, ...],
) -> str:
    assumed = ", ".join(_text(problem, each, read=True) for each in assumptions)
    values = constants if hold == "exactly" else problem.parameters + constants
    held = f" The conditions hold {hold}{f' ({_equalities(problem, values)})' if values else ''}."
    return f"Proved{f', assuming {assumed}' if assumed else ''}.{held * bool(problem.conditions)}"
