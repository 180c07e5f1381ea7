"""Changes that keep a problem linear: a factor, a logarithmic scale, and unknowns taken apart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.algebra.inverse import cleaned, exponential
from lawmind_nb.algebra.primitives import primitive
from lawmind_nb.algebra.structure import natural_coordinate
from lawmind_nb.model import Problem, Relation, unused
from lawmind_nb.model.equations import factor_of, has_constant_coefficients, is_linear, order_in
from lawmind_nb.model.jets import Jets
from lawmind_nb.reductions.kernels.diffusion import diffuses
from lawmind_nb.reductions.parts import everywhere, pieces_of
from lawmind_nb.reductions.reduction import Answers, Assembly, Goal, Reduction
from lawmind_nb.reductions.substitutions.change import changed, new_names


def _across(reduction: Reduction) -> sp.Symbol | None:
    """The space variable of a linear problem with full data, if it is the only one."""
    problem, start = reduction.problem, reduction.initial
    if not start or len(problem.variables) != 2 or problem.equations[1:] or not is_linear(problem):
        return None
    x = next(v for v in problem.variables if v != start.variable)
    return x if order_in(problem, x) == 2 and problem.domain.ends(x)[1] is sp.oo else None


class Factor(Reduction):
    """u_t = u_rr + 2 u_r/r   with   u = w/r   is   w_t = w_rr."""

    name = "factor"
    why = "A factor takes the first derivative out of the equation, and leaves a plainer one."
    patient = True

    def applies(self) -> bool:
        return self._change is not None

    def likely(self) -> bool:
        assert self.initial
        data = sp.Tuple(*(condition.source for condition in self.problem.conditions))
        outside = bool(self.initial.sides) and not has_constant_coefficients(self.problem)
        return bool(data.has(AppliedUndef) or self.rough or outside)

    def goals(self, answers: Answers) -> Iterator[Goal]:
        assert self._change
        factor, goal = self._change
        note = f"Here {self.problem.unknowns[0]} = {factor * sp.Symbol(goal.unknowns[0])}."
        yield Goal(goal, note, lambda w: _times(factor, w))

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The factor is put back.", not answers[0][0].has(sp.Integral))

    @cached_property
    def _change(self) -> tuple[sp.Expr, Problem] | None:
        problem, x = self.problem, _across(self)
        if x is None or problem.domain.ends(x)[0].is_infinite:
            return None
        t, jets, top = (
            self.boundaries[0].variable,
            Jets(problem.variables),
            factor_of(problem, x, 2),
        )
        if not (rise := primitive(sp.cancel(-factor_of(problem, x, 1) / (2 * top)), x)):
            return None
        factor, w, e = exponential(rise), jets.symbol(), jets.of(problem.equations[0])
        if order_in(problem, t) == 1 and not factor.is_rational_function(x):
            plain = sp.expand(jets.put(e, [factor * w]) / factor)
            factor *= sp.exp(sp.factor(-plain.diff(w) / plain.diff(jets.symbol(t))) * t)
        e = sp.powsimp(sp.expand(jets.put(e, [factor * w]) / factor))
        e = sp.expand(e / e.diff(jets.symbol(x, x)).as_independent(x, as_Add=False)[1])
        goal = changed(problem, jets, factor * w, w / factor, e)
        centres = [jets.data((at,), sp.S.Zero) for at in problem.domain.centres]
        goal = replace(goal, conditions=(*goal.conditions, *centres))
        return (factor, goal) if has_constant_coefficients(goal) else None


def _times(factor: sp.Expr, w: sp.Expr) -> sp.Expr:
    if isinstance(w, sp.Piecewise):
        return sp.Piecewise(*((factor * value, test) for value, test in w.args))
    return factor * w


class LogarithmicScale(Reduction):
    """u_t = x^2 u_xx   with   z = log(x)   is   u_t = u_zz - u_z."""

    name = "logarithmic scale"
    why = "On a logarithmic scale, the coefficients of this equation are constant."
    patient = True

    def applies(self) -> bool:
        x = _across(self)
        if (
            x is None
            or self.problem.domain.ends(x)[0] != 0
            or not diffuses(self.problem, self.boundaries[0].variable)
        ):
            return False
        return natural_coordinate(self.problem, x) == sp.log(x) and has_constant_coefficients(
            self._goal
        )

    def likely(self) -> bool:
        return bool(self.rough) or any(c.source.has(AppliedUndef) for c in self.problem.conditions)

    def goals(self, answers: Answers) -> Iterator[Goal]:
        x, z = _across(self), self._z
        yield Goal(
            self._goal, f"Here {z} = log({x}).", lambda u: _powers(u.xreplace({z: sp.log(x)}))
        )

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        yield Assembly(answers, "The logarithm is put back.", tidy=False)

    @cached_property
    def _z(self) -> sp.Symbol:
        return next(unused(self.problem, ("z", "y", "xi", "z1", "z2")))

    @cached_property
    def _goal(self) -> Problem:
        problem, start, x, z = self.problem, self.boundaries[0], _across(self), self._z
        jets = Jets(tuple(z if v == x else v for v in problem.variables))
        values = {}
        for term in problem.equations[0].terms:
            value = jets.symbol()
            for variable, order in zip(problem.variables, term.orders, strict=True):
                for _ in range(order):
                    value = (
                        jets.total(value, z) / sp.exp(z)
                        if variable == x
                        else jets.total(value, variable)
                    )
            values[term.symbol] = value
        e = sp.expand(problem.equations[0].residual.xreplace({**values, x: sp.exp(z)}))
        e = sp.collect(e, [term.symbol for term in jets.within(e)])

        def moved(delta: sp.Expr) -> sp.Expr:
            slope = delta.args[0].diff(x)
            place = sp.expand(x - delta.args[0] / slope)
            return sp.DiracDelta(z - sp.log(place)) / (place * abs(slope))

        data = start.data[0].replace(
            lambda d: (
                d.func == sp.DiracDelta and (slope := d.args[0].diff(x)).is_number and slope != 0
            ),
            moved,
        )
        if len(cells := pieces_of(problem, data, x)) > 1:
            cases = [(cell.value, z < sp.log(cell.high)) for cell in cells[:-1]]
            data = sp.Piecewise(*cases, (cells[-1].value, True))
        condition = jets.data(((start.variable, start.origin),), data.xreplace({x: sp.exp(z)}))
        return everywhere(
            replace(
                problem,
                variables=jets.variables,
                equations=(jets.relation(e),),
                conditions=(condition,),
            )
        )


def _powers(e: sp.Expr) -> sp.Expr:
    """exp(log(x) + a) as x exp(a)."""

    def apart(wave: sp.Expr) -> sp.Expr:
        flat = sp.expand(wave.args[0]) if wave.has(sp.log) else wave.args[0]
        plain = not any(p.base.has(sp.log) for p in flat.atoms(sp.Pow)) and wave.has(sp.log)
        return cleaned(exponential(flat)) if plain and not flat.has(sp.Dummy) else wave

    return e.replace(lambda f: f.func == sp.exp, apart)


class Decoupling(Reduction):
    """u_t = u_xx + v, v_t = v_xx + u   is one equation for u + v, and one for u - v."""

    name = "decoupling"
    why = "Suitable sums of the unknowns each obey an equation of their own."
    patient = True

    def applies(self) -> bool:
        problem, start = self.problem, self.initial
        square = 1 < len(problem.equations) == len(problem.unknowns) <= 3
        if not (start and square and is_linear(problem) and has_constant_coefficients(problem)):
            return False
        return len(set(start.depths)) == 1 and self._basis is not None

    def likely(self) -> bool:
        return False

    def goals(self, answers: Answers) -> Iterator[Goal]:
        assert self._basis is not None
        problem, jets, size = self.problem, Jets(self.problem.variables), len(self.problem.unknowns)
        inverse, names = self._basis.inv(), new_names(problem)
        for n in range(size):
            equation = self._own(problem.equations, n, self._scaled, jets)
            groups: dict[object, list[Relation]] = {}
            for condition in sorted(problem.conditions, key=lambda c: c.terms[0].unknown):
                groups.setdefault((condition.terms[0].orders, condition.terms[0].at), []).append(
                    condition
                )
            plain = (
                g for g in groups.values() if len(g) == size and all(len(c.terms) == 1 for c in g)
            )
            scales = ((g, sp.diag(*(1 / c.factor(c.terms[0]) for c in g))) for g in plain)
            conditions = tuple(self._own(tuple(g), n, scale, jets) for g, scale in scales)
            goal = replace(
                problem,
                unknowns=(names[n],),
                equations=(equation,),
                conditions=conditions,
                domain=replace(problem.domain, bounds=()),
            )
            mixture = inverse[n, :].dot(sp.symbols(problem.unknowns))
            yield Goal(goal, f"Here {names[n]} = {mixture}.")

    def assemble(self, answers: Answers) -> Iterator[Assembly]:
        assert self._basis is not None
        mixed = self._basis * sp.Matrix([answer[0] for answer in answers])
        yield Assembly(
            [tuple(map(_real, mixed))],
            "The unknowns are put together again.",
            not mixed.has(sp.Integral),
        )

    def _own(
        self, relations: tuple[Relation, ...], n: int, scale: sp.Matrix, jets: Jets
    ) -> Relation:
        assert self._basis is not None
        rows = (jets.put(jets.of(r), list(self._basis[:, n] * jets.symbol())) for r in relations)
        e = sp.expand_mul((self._basis.inv() * scale * sp.Matrix(list(rows)))[n])
        return jets.relation(sp.collect(e, [term.symbol for term in jets.within(e)], sp.factor))

    @cached_property
    def _matrices(self) -> dict[tuple[int, ...], sp.Matrix]:
        size, found = len(self.problem.unknowns), dict[tuple[int, ...], sp.Matrix]()
        for row, equation in enumerate(self.problem.equations):
            for term in equation.terms:
                matrix = found.setdefault(term.orders, sp.zeros(size))
                matrix[row, term.unknown] = equation.factor(term)
        return found

    @cached_property
    def _scaled(self) -> sp.Matrix | None:
        """What solves the equations for the highest derivatives in time."""
        start = self.boundaries[0]
        top = self._matrices.get(
            tuple(start.depths[0] * (v == start.variable) for v in self.problem.variables)
        )
        return None if top is None or top.det() == 0 else top.inv()

    @cached_property
    def _basis(self) -> sp.Matrix | None:
        if self._scaled is None:
            return None
        matrices = [self._scaled * matrix for matrix in self._matrices.values()]
        mixing = next((m for m in matrices if not m.is_diagonal()), None)
        if mixing is None or (mixing.rows > 2 and mixing.free_symbols):
            return None
        factors = sp.factor_list(sp.numer(sp.together(mixing.charpoly().as_expr())))[1]
        if mixing.rows > 2 and any(sp.degree(f) > 2 for f, _ in factors):
            return None
        vectors = [v for *_, found in mixing.eigenvects() for v in found]
        if len(vectors) < mixing.rows:
            return None
        basis = sp.Matrix.hstack(*vectors)
        apart = all((basis.inv() * m * basis).applyfunc(sp.cancel).is_diagonal() for m in matrices)
        return basis if apart else None


def _real(e: sp.Expr) -> sp.Expr:
    """Conjugate exponentials as waves, if that leaves no i."""

    def wave(f: sp.Expr) -> sp.Expr:
        growth, turn = sp.expand_mul(f.args[0]).as_independent(sp.I, as_Add=True)
        return sp.exp(growth) * (sp.cos(turn / sp.I) + sp.I * sp.sin(turn / sp.I))

    plain = sp.expand_mul(e.replace(lambda f: f.func == sp.exp and f.has(sp.I), wave))
    return e if plain.has(sp.I) else plain
