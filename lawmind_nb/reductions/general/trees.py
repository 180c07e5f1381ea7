"""Starting trees with unknown numbers, for an equation that comes with no data.

A profile is a polynomial in T, where T is tanh, exp or a power of one phase. Its derivatives are
polynomials in T too, so the equation becomes a few conditions on the numbers. The degree is that at
which the most singular terms balance: 2 for u u_x and u_xxx, which gives a + b tanh^2.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import sympy as sp

from lawmind_nb.algebra.inverse import cleaned, isolate
from lawmind_nb.algebra.primitives import integral
from lawmind_nb.model import Problem
from lawmind_nb.model.implicit import Implicit
from lawmind_nb.model.jets import Jets
from lawmind_nb.prover.numbers import sign_at
from lawmind_nb.prover.series.quadrature import terms_in
from lawmind_nb.prover.singularities import criticals
from lawmind_nb.reductions.characteristics.flow import linear_forms
from lawmind_nb.reductions.general.constants import constant_names
from lawmind_nb.reductions.general.numbers import Numbers, System
from lawmind_nb.reductions.substitutions.change import cleared

Found = Iterator[tuple[sp.Expr, str]]  # a tree, and what kind it is
T, Z = sp.Dummy("T"), sp.Dummy("z")
_HIGHEST_DEGREE, _MOST_EACH = 4, 4


@dataclass
class Trees:
    problem: Problem

    @cached_property
    def jets(self) -> Jets:
        return Jets(self.problem.variables)

    @cached_property
    def rates(self) -> dict[sp.Symbol, sp.Symbol]:
        """Of the phase. Time comes first, so that its rate is the one that the others fix."""
        order = sorted(self.problem.variables, key=lambda v: v == self.problem.time)[::-1]
        return {v: sp.Dummy(f"k{v}") for v in order}

    @cached_property
    def turns(self) -> dict[sp.Symbol, sp.Symbol]:
        """The same for a carrier wave."""
        return {v: sp.Dummy(f"w{v}") for v in self.rates}

    def all(self) -> Found:
        """The most telling first. For a real equation, one that is not real comes last."""
        real, later = not self.problem.equations[0].residual.has(sp.I), []
        values = {s: value * sp.Rational(21, 20) for s, value in self.problem.parameters}
        for tree, kind in self._kinds():
            roots = (c.part for c in criticals(tree) if c.kind != "pole")
            if isinstance(tree, Implicit) and any(sign_at(e, values) < 0 for e in roots):
                continue  # its equation may have no root at all
            if real and tree.has(sp.I):
                later.append((tree, kind))
            else:
                yield tree, kind
        yield from later

    def _kinds(self) -> Found:
        e, outer = self._algebraic()
        steady = not self.problem.equations[0].residual.has(*self.problem.variables)
        if steady and (e is None or outer(T).is_Pow):
            yield from self._by_slope()
        if e is None:
            yield from self._by_quadrature() if steady else ()
            return
        if steady:
            yield from self._waves(e, outer)
        yield from self._products(e, outer)
        if steady:
            yield from self._rational(e, outer)
            yield from self._by_quadrature()
            yield from self._fitted(e, outer, sp.Dummy() * T, sp.S.One, Z, "A plane wave")

    def _algebraic(self) -> tuple[sp.Expr | None, Callable[[sp.Expr], sp.Expr]]:
        """The equation as a polynomial in a new unknown v, and u in terms of v."""
        jets = self.jets
        e, u, v = jets.of(self.problem.equations[0]), jets.symbol(), sp.Dummy(positive=True)
        if e.has(sp.Abs(u), sp.conjugate(u)):  # a real profile rides on a wave of size 1
            wave = sp.exp(sp.I * sp.Add(*(k * x for x, k in self.turns.items())))
            e = jets.put(e.xreplace({sp.Abs(u): v, sp.conjugate(u): v**2 / u}), [u * wave])
            e = sp.expand(sp.powsimp(sp.expand(e / wave))).xreplace({v: u})
            plain = e.is_polynomial(*(term.symbol for term in jets.within(e)))
            return e if plain else None, sp.Lambda(u, u * wave)
        calls = sorted((c for c in e.atoms(sp.Function) if c.has(u)), key=sp.count_ops)
        powers = sorted(
            {p.exp for p in e.atoms(sp.Pow) if p.base == u and not p.exp.is_Integer},
            key=sp.count_ops,
        )
        rate, outer = calls[0].args[0].diff(u) if calls else 1, u
        if calls and calls[0].func in (sp.exp, sp.sinh, sp.cosh):
            e, outer = (
                e.replace(lambda c: c in calls, lambda c: c.rewrite(sp.exp)),
                sp.log(u) / rate,
            )
        elif calls and calls[0].func == sp.sin:
            e, outer = (
                e.xreplace({calls[0]: 4 * v * (1 - v**2) / (1 + v**2) ** 2}),
                4 * sp.atan(u) / rate,
            )
        outers = [u ** (k / (n + shift)) for n in powers for k in (1, 2) for shift in (-1, 0)] or [
            outer
        ]
        for outer in outers:
            flat = sp.powsimp(
                sp.expand(
                    jets.put(e, [outer]).xreplace({u: v})
                    / (outer.xreplace({u: v}) if powers else 1)
                )
            )
            flat = flat.replace(
                lambda p: p.is_Pow and p.base.is_Pow and p.base.base == v,
                lambda p: v ** (p.exp * p.base.exp),
            )
            flat = sp.powsimp(flat).replace(
                lambda p: p.is_Pow and p.base == v, lambda p: v ** sp.cancel(p.exp)
            )
            flat = sp.expand(sp.numer(sp.together(flat.xreplace({v: u}))))
            if flat.is_polynomial(*(term.symbol for term in jets.within(flat))):
                return flat, sp.Lambda(u, outer)
        return None, sp.Id

    def _degrees(self, e: sp.Expr) -> list[sp.Expr]:
        """Of a pole at which two terms balance. Each derivative makes it one worse."""
        terms = self.jets.within(e)
        monomials = sp.Poly(e, *(term.symbol for term in terms)).monoms()
        sizes = {
            (sum(m), sum(n * sum(t.orders) for n, t in zip(m, terms, strict=True)))
            for m in monomials
        }
        found = {
            sp.Rational(b[1] - a[1], a[0] - b[0]) for a, b in combinations(sizes, 2) if a[0] != b[0]
        }

        def leads(n: sp.Expr) -> bool:
            orders = sorted(n * power + slopes for power, slopes in sizes)
            return bool(orders[-1] == orders[-2])

        return sorted(found - {0}, key=lambda n: (not leads(n), bool(n < 0), abs(n)))

    def _waves(self, e: sp.Expr, outer: Callable[[sp.Expr], sp.Expr]) -> Found:
        yield from self._any_profile(e)
        degrees = self._degrees(e)
        whole = [int(n) for n in degrees if n.is_Integer and 0 < n <= _HIGHEST_DEGREE]
        a = sp.symbols(f"a:{_HIGHEST_DEGREE + 1}", cls=sp.Dummy)
        if outer(T).has(sp.atan):
            yield from self._fitted(e, outer, T, T, sp.exp(Z), "A kink")
        if outer(T).is_Pow and outer(T).exp.free_symbols:  # too many numbers to solve for
            whole = whole[:1] * (len(self.problem.parameters) == 1)
        elif not whole or outer(T) != T:
            whole = [*whole[:2], 1]
        for n in dict.fromkeys(whole[:3]):
            if n % 2 == 0:
                pulse = sp.Add(*(a[k] * T ** (2 * k) for k in range(n // 2 + 1)))
                for tree in (pulse - a[0], pulse):
                    yield from self._fitted(
                        e, outer, tree, -T * sp.sqrt(1 - T**2), sp.sech(Z), "A pulse"
                    )
            front = sp.Add(*(a[k] * T**k for k in range(n + 1)))
            yield from self._fitted(e, outer, a[n] * (1 + T) ** n, 1 - T**2, sp.tanh(Z), "A front")
            yield from self._fitted(e, outer, front, 1 - T**2, sp.tanh(Z), "A front")
            if n == 1:
                yield from self._fitted(
                    e, outer, a[1] * T, -T * sp.sqrt(1 - T**2), sp.sech(Z), "A pulse"
                )
        top = sp.Poly(e, *(term.symbol for term in self.jets.within(e))).homogenize(h := sp.Dummy())
        alone = sp.factor(self._put(top.as_expr().subs(h, 0), T ** -a[0], sp.S.One).subs(T, 1))
        roots = (sp.roots(f, a[0]) for f in sp.Mul.make_args(alone) if f.free_symbols == {a[0]})
        for n in dict.fromkeys(
            [*degrees[:2], *(n for each in roots for n in each if not n.is_Integer)]
        ):
            yield from self._fitted(e, outer, a[1] * T**-n, sp.S.One, Z, "A power of one phase")

    def _put(self, e: sp.Expr, tree: sp.Expr, slope: sp.Expr) -> sp.Expr:
        values, derivatives = {}, [tree]
        for term in self.jets.within(e):
            while len(derivatives) <= sum(term.orders):
                derivatives.append(sp.expand(derivatives[-1].diff(T) * slope))
            rates = (
                self.rates[v] ** n for v, n in zip(self.problem.variables, term.orders, strict=True)
            )
            values[term.symbol] = sp.prod(rates) * derivatives[sum(term.orders)]
        return e.xreplace(values)

    def _fitted(
        self,
        e: sp.Expr,
        outer: Callable[[sp.Expr], sp.Expr],
        tree: sp.Expr,
        slope: sp.Expr,
        shape: sp.Expr,
        kind: str,
    ) -> Found:
        root = sp.Dummy()
        left = sp.expand(self._put(e, tree, slope))
        if slope.has(sp.sqrt(1 - T**2)):
            left = left.replace(
                lambda p: p.is_Pow and p.base == 1 - T**2, lambda p: root ** (2 * p.exp)
            )
            left = sp.rem(sp.numer(sp.together(left)), root**2 - 1 + T**2, root)
        numbers = sorted(tree.free_symbols - {T}, key=str, reverse=True)
        time, *space = self.rates.values()
        first, *turns = self.turns.values()
        system = System([*numbers, time, first, *space, *turns], [*numbers[:1], time, *space])
        if outer(T).has(first):  # the real and the imaginary part must vanish each
            left = left.xreplace({sp.I: root**2})
        phase = sp.Add(*(k * v for v, k in self.rates.items()))
        if shape == Z:  # the size of a power is the scale of its phase
            left, phase = (part.xreplace({space[-1]: sp.S.One}) for part in (left, phase))
        for found in self._best(system.solutions(list(terms_in(left, T, root).values()))):
            yield (
                self._named(
                    outer(tree.xreplace({T: shape})).xreplace(found), phase.xreplace(found)
                ),
                kind,
            )

    def _best(self, solutions: Iterator[Numbers]) -> list[Numbers]:
        def merit(found: Numbers) -> tuple[bool, int, int]:
            values = sp.Tuple(*found.values())
            minus = sum(
                value.could_extract_minus_sign()
                for s, value in found.items()
                if s not in self.rates.values()
            )
            return values.has(sp.I), len(found), sp.count_ops(values) + minus

        return sorted(solutions, key=merit)[:_MOST_EACH]

    def _named(self, profile: sp.Expr, phase: sp.Expr | None) -> sp.Expr:
        """With a letter for each number that is left free, and a shift of the phase."""
        u, names = sp.Tuple(profile, phase or 0), constant_names(self.problem)
        free = [*[*self.rates.values()][::-1], *sorted(u.atoms(sp.Dummy), key=str)]
        letters = {
            s: next(names)
            for s in dict.fromkeys(free)
            if u.has(s) and s != Z and s in u.free_symbols
        }
        profile = profile.xreplace(letters)
        return (
            profile
            if phase is None
            else profile.xreplace({Z: cleaned(phase.xreplace(letters)) + next(names)})
        )

    def _any_profile(self, e: sp.Expr) -> Found:
        """At some speeds the equation may carry every profile."""
        profile = sp.Function("F")
        left = sp.expand(self._put(e, profile(T), sp.S.One))
        time, *space = self.rates.values()
        for found in self._best(
            System([time, *space], [time, *space]).solutions(list(terms_in(left, T).values()))
        ):
            phase = (
                sp.Add(*(k * v for v, k in self.rates.items()))
                .xreplace(found)
                .xreplace({space[-1]: sp.S.One})
            )
            yield self._named(profile(phase), None), "A wave of any shape"

    def _products(self, e: sp.Expr, outer: Callable[[sp.Expr], sp.Expr]) -> Found:
        """Powers of the variables, with exponents at which all terms are alike."""
        a, variables = sp.Dummy("a"), self.problem.variables
        exponents = {v: sp.Dummy(f"p{v}") for v in variables}
        shape = sp.Mul(*(v**p for v, p in exponents.items()))
        factors = {
            t.symbol: sp.Mul(
                *(sp.ff(exponents[v], n) for v, n in zip(variables, t.orders, strict=True))
            )
            for t in self.jets.within(e)
        }
        terms = []
        for term in sp.Add.make_args(e):
            weight, degrees = (
                term.xreplace({s: a * sp.expand_func(c) for s, c in factors.items()}),
                {},
            )
            for v in variables:
                weight, own = weight.as_coeff_exponent(v)
                degrees[v] = own + sum(
                    sp.degree(term, t.symbol) * (exponents[v] - t.orders[variables.index(v)])
                    for t in self.jets.within(term)
                )
            terms.append((weight, degrees))
        if any(weight.has(*variables) for weight, _ in terms):
            return
        gaps = [degrees[v] - terms[0][1][v] for _, degrees in terms[1:] for v in variables]
        system = System([*exponents.values(), a], [a, *exponents.values()])
        for alike in system.solutions(gaps):
            total = sp.Add(*(weight for weight, _ in terms)).xreplace(alike)
            for found in self._best(
                System([a, *exponents.values()], system.nonzero).solutions([total])
            ):
                names = constant_names(self.problem)
                tree = self._named(outer((a * shape).xreplace(alike).xreplace(found)), None)
                names = (name for name in names if not tree.has(name))
                shifts = {v: v + next(names) for v in variables if not e.has(v)}
                yield tree.xreplace(shifts), "A product of powers"

    def _rational(self, e: sp.Expr, outer: Callable[[sp.Expr], sp.Expr]) -> Found:
        """Self-similar in x^2/t: a power of x over a power of x^2 + b t."""
        if len(self.problem.variables) != 2:
            return
        (t, x), (a, b, c) = self.rates, sp.symbols("a b c", cls=sp.Dummy)
        below, degree = x**2 + b * t, self._degrees(e)[:1]
        if degree not in ([1], [2]):
            return
        tree = a * x / below if degree == [1] else (a * x**2 + c * t) / below**2
        left = sp.expand(sp.numer(sp.together(self.jets.put(e, [tree]))))
        for found in self._best(
            System([c, b, a], [a, b]).solutions(list(terms_in(left, x, t).values()))
        ):
            u = self._named(outer(tree.xreplace(found)), None)
            names = (name for name in constant_names(self.problem) if not u.has(name))
            yield u.xreplace({x: x + next(names), t: t + next(names)}), "A self-similar quotient"

    def _travelling(self) -> tuple[Jets, sp.Expr, sp.Expr]:
        """The ordinary equation of a wave, and its phase, which has the slope 1 in one variable."""
        line, variables, (*_, last) = Jets((Z,)), self.problem.variables, self.rates
        rates, e = self.rates | {last: sp.S.One}, self.jets.of(self.problem.equations[0])
        values = {
            t.symbol: line.symbol(*[Z] * sum(t.orders))
            * sp.prod(rates[v] ** n for v, n in zip(variables, t.orders, strict=True))
            for t in self.jets.within(e)
        }
        return line, e.xreplace(values), sp.Add(*(k * v for v, k in rates.items()))

    def _from_slope(self, slope: sp.Expr, phase: sp.Expr, kind: str) -> Found:
        """The wave with U' = slope(U), which is given in T."""
        u = sp.Symbol(self.problem.unknowns[0])
        slope = slope.xreplace({T: u})
        if bernoulli := next(linear_forms(slope, u), None):
            own, rate, source = bernoulli
            level = sp.log(own + sp.factor(source / rate))
            phase = sp.Add(*(sp.factor(rate * term) for term in sp.Add.make_args(phase)))
        else:
            level = integral(sp.factor(1 / slope), u, sp.Dummy("u0"))
        for explicit in isolate(level, u, Z, False)[:1]:
            yield self._named(cleaned(explicit), phase), kind
        yield self._named(Implicit(u, level, Z), phase), kind

    def _by_slope(self) -> Found:
        """A front whose slope is a sum of powers of its height, as the equation's own terms are."""
        (line, e, phase), (a, b, c) = self._travelling(), sp.symbols("a b c", cls=sp.Dummy)
        own = [p.exp for p in e.atoms(sp.Pow) if p.base == line.symbol() and not p.exp.is_Integer]
        for top, lowest in product(sorted(own, key=str), (sp.S.Zero, c)):
            slope, values = a * T ** sp.expand((top + 1) / 2) + b * T + lowest, [T]
            while len(values) <= max(sum(term.orders) for term in line.within(e)):
                values.append(sp.expand(values[-1].diff(T) * slope, power_exp=False))
            left = e.xreplace({line.symbol(*[Z] * n): value for n, value in enumerate(values)})
            rows: dict[sp.Expr, sp.Expr] = {}
            for term in sp.Add.make_args(sp.expand(left, power_exp=False)):
                weight, power = sp.powsimp(term).as_coeff_exponent(T)
                rows[sp.expand(power)] = rows.get(sp.expand(power), sp.S.Zero) + weight
            rates = [k for k in self.rates.values() if phase.has(k)]
            solutions = self._best(
                System([c, *rates, b, a], [a, *rates]).solutions([*rows.values()])
            )
            # A front runs between 0 and a positive height, where the slope's two terms cancel.
            solutions.sort(key=lambda found: not (a / b).xreplace(found).could_extract_minus_sign())
            for found in solutions[:1]:
                yield from self._from_slope(slope.xreplace(found), phase.xreplace(found), "A front")
                return

    def _by_quadrature(self) -> Found:
        """A wave whose ordinary equation comes down to U' = g(U), or to U'' = g(U)."""
        line, e, phase = self._travelling()
        while lower := line.primitive(e, Z):
            e = lower
        e = cleared(e, line)
        orders = {sum(term.orders) for term in line.within(e)} - {0}
        if orders not in ({1}, {2}):
            return
        for root in isolate(e, line.symbol(*[Z] * max(orders)), sp.S.Zero)[:1]:
            if orders == {2}:
                root = sp.sqrt(2 * integral(root, line.symbol(), sp.S.Zero) + sp.Dummy("e"))
            if root.has(line.symbol()):
                slope = root.xreplace({line.symbol(): T})
                yield from self._from_slope(slope, phase, "A wave that quadrature gives")
