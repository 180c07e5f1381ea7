"""Expressions as NumPy functions. The tree is walked: no source text is made or run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy.core.function import AppliedUndef

from lawmind_nb.core.events import Stopped
from lawmind_nb.drawing.integrals import integrated, solved, symbols_only, with_factor_inside
from lawmind_nb.drawing.sums import Evaluator
from lawmind_nb.model.implicit import Implicit
from lawmind_nb.model.series import Root

Array = NDArray[Any]


def numpy_function(
    expression: sp.Expr,
    symbols: Sequence[sp.Symbol],
    functions: Mapping[str, Callable[..., Any]] | None = None,
    terms: int | None = None,
) -> Callable[..., Array]:
    """A function of `symbols`, in that order, that broadcasts its arguments.

    The result is real if every value is real, and complex otherwise. A pole gives inf or nan.
    `functions` gives the arbitrary ones by name, and `terms` cuts each infinite sum short.
    """
    calls = {f.func: (functions or {}).get(f.name) for f in expression.atoms(AppliedUndef)}
    if arbitrary := sorted(str(name) for name, given in calls.items() if given is None):
        name = arbitrary[0]
        raise ValueError(f"{name} is an arbitrary function. Give one, as in {name}=np.cos.")
    summed = Evaluator(_evaluate, terms) if terms or expression.has(sp.Sum, Root) else None
    if missing := sorted(map(str, expression.free_symbols - set(symbols))):
        raise ValueError(f"No value is given for {', '.join(missing)}.")

    def function(*arguments: ArrayLike) -> Array:
        if len(arguments) != len(symbols):
            raise TypeError(f"Expected a value for each of {', '.join(map(str, symbols))}.")
        arrays = [np.asarray(argument) * 1.0 for argument in arguments]
        with np.errstate(all="ignore"):
            known = calls | dict(zip(symbols, arrays, strict=True))
            values = summed(expression, known) if summed else _evaluate(expression, known)
            values = values + np.zeros(np.broadcast_shapes(*map(np.shape, arrays)))
            return np.asarray(values.real if is_real(values).all() else values)

    return function


def within_lifetime(expression: sp.Expr, stopped: Stopped) -> sp.Expr:
    """nan once the answer has ended, for the values of which that was proved."""
    if not stopped.lifetime:
        return expression
    assumed = [
        f
        for f in stopped.assumptions
        if isinstance(f, sp.Gt | sp.Lt)
        and f.free_symbols <= sp.Tuple(*stopped.lifetime).free_symbols
    ]
    if isinstance(expression, Implicit):  # the lifetime may be in terms of the answer itself
        facts = tuple(f.xreplace({expression.unknown: expression}) for f in stopped.lifetime)
        stopped = replace(stopped, lifetime=facts)
    members = [sp.Ne(constant, value) for constant, value in stopped.constants]
    ended = sp.And(sp.Not(sp.And(*stopped.lifetime)), *assumed, sp.Not(sp.Or(*members)))
    return sp.Piecewise((sp.nan, ended), (expression, True), evaluate=False)


def is_real(values: Array) -> Array:
    """Where the imaginary part is only rounding error, or the value is not a number at all."""
    size = np.abs(values)
    finite = size[np.isfinite(size)]
    typical = np.median(finite) if finite.size else 0.0
    return np.asarray(~(np.abs(np.imag(values)) > 1e-10 * (size + 1e-3 * typical)))


def _evaluate(node: sp.Basic, known: dict[sp.Basic, Any]) -> Any:
    if node not in known:
        known[node] = _compute(node, known)
    return known[node]


def _compute(node: sp.Basic, known: dict[sp.Basic, Any]) -> Any:
    if node in (sp.true, sp.false):
        return bool(node)
    if node.is_Atom:
        number = np.complex128(node)
        return number if number.imag else number.real
    if isinstance(node, AppliedUndef):
        return _called(known[node.func], *(_evaluate(argument, known) for argument in node.args))
    if isinstance(node, sp.Subs | sp.Derivative):
        return _slope(node, known)
    if node.is_Mul and (whole := with_factor_inside(node)) is not None:
        return _evaluate(whole, known)
    if isinstance(node, sp.Integral | Implicit):
        return (solved if isinstance(node, Implicit) else integrated)(node, known, _evaluate)
    if isinstance(node, sp.Piecewise):
        values, cases = zip(*([_evaluate(p, known) for p in arm] for arm in node.args), strict=True)
        return np.select(cases, values, np.nan)
    if node.is_Pow and node.exp.is_Integer:
        return _evaluate(node.base, known) ** float(node.exp)
    rule = _RULES.get(type(node).__name__)
    if rule is None and not node.is_Function:
        raise ValueError(f"{type(node).__name__} cannot be evaluated on an array.")
    rule = rule or np.vectorize(lambda *point: complex(node.func(*point)), otypes=[complex])
    arguments = [_evaluate(argument, known) for argument in node.args]
    values = rule(*arguments)
    # Real arithmetic is faster and overflows more gently, so leave it only where it has no answer.
    lost = np.isnan(values) & np.isfinite(sum(arguments))
    if np.any(lost) and (node.is_Pow or node.is_Function) and not np.iscomplexobj(values):
        place = 0 if node.is_Pow else -1
        arguments[place] = arguments[place] + 0j
        return np.where(lost, rule(*arguments), values)
    return values


def _called(function: Callable[..., Any], *arguments: Array) -> Any:
    try:
        return np.asarray(function(*arguments)) + 0 * sum(arguments)
    except (TypeError, ValueError):  # it takes one number at a time, as math.cos does
        return np.vectorize(function)(*arguments) * 1.0


def _slope(node: sp.Basic, known: dict[sp.Basic, Any]) -> Any:
    """A derivative of an arbitrary function, by differences of fourth order."""
    fresh = symbols_only(known)
    if isinstance(node, sp.Subs):
        places = {s: _evaluate(p, known) for s, p in zip(node.variables, node.point, strict=True)}
        return _evaluate(node.expr, fresh | places)
    variable, *rest = node.variables
    inner, step = sp.Derivative(node.expr, *rest) if rest else node.expr, 2e-3 * len(node.variables)
    near = {
        k: _evaluate(inner, fresh | {variable: known[variable] + k * step}) for k in (-2, -1, 1, 2)
    }
    return (8 * (near[1] - near[-1]) - near[2] + near[-2]) / (12 * step)


def _bessel(order: Any, z: Array) -> Any:
    """The two lowest orders have rules of their own, which are many times faster."""
    fast = np.ndim(order) == 0 and order in (0, 1) and np.isrealobj(z)
    return _special(f"j{order:.0f}")(z) if fast else _special("jv")(order, z)


def _legendre(degree: Array, z: Array) -> Any:
    whole = np.all(degree == np.rint(degree))
    return _special("eval_legendre")(np.rint(degree).astype(int) if whole else degree, z)


def _special(name: str, part: int | None = None) -> Callable[..., Any]:
    def rule(*arguments: Array) -> Any:
        from scipy import special  # slow to import, and few solutions need it

        values = getattr(special, name)(*arguments)
        return values if part is None else values[part]

    return rule


def _from_below(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """On the real axis beyond 1, SymPy takes the other side of the branch cut from NumPy."""

    def rule(z: Array) -> Any:
        values = function(z)
        return np.where((z.imag == 0) & (z.real > 1), values.conj(), values)

    return rule


def _fold(operation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *arguments: reduce(operation, arguments)


_RULES: dict[str, Callable[..., Any]] = {
    "Add": _fold(np.add),
    "Mul": _fold(np.multiply),
    "Pow": np.power,
    "Max": _fold(np.maximum),
    "Min": _fold(np.minimum),
    "And": _fold(np.logical_and),
    "Or": _fold(np.logical_or),
    "Not": np.logical_not,
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "LessThan": np.less_equal,
    "StrictLessThan": np.less,
    "GreaterThan": np.greater_equal,
    "StrictGreaterThan": np.greater,
    **{name: getattr(np, name) for name in ("exp", "log", "sign", "conjugate", "floor")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("tan", "sinh", "cosh")},
    **{f"a{name}": _from_below(getattr(np, f"arc{name}")) for name in ("sin", "cos", "tanh")},
    "atan2": np.arctan2,
    "cot": lambda z: 1 / np.tan(z),
    "sec": lambda z: 1 / np.cos(z),
    "csc": lambda z: 1 / np.sin(z),
    "coth": lambda z: 1 / np.tanh(z),
    "sech": lambda z: 1 / np.cosh(z),
    "csch": lambda z: 1 / np.sinh(z),
    "acot": lambda z: np.arctan(1 / z),
    "acoth": lambda z: _from_below(np.arctanh)(1 / z + 0),  # the sum clears a negative zero
    "Abs": np.abs,
    "re": np.real,
    "im": np.imag,
    "arg": np.angle,
    "Heaviside": lambda z, middle: np.heaviside(np.real(z), middle),
    "DiracDelta": lambda z, *_: np.where(z == 0, np.inf, 0.0),
    **{name: _special(name) for name in ("erf", "erfc", "erfi", "gamma")},
    **{f"bessel{kind}": _special(f"{kind}v") for kind in "yik"},
    "besselj": _bessel,
    "legendre": _legendre,
    "airyai": _special("airy", 0),
    "airyaiprime": _special("airy", 1),
    "airybi": _special("airy", 2),
    "airybiprime": _special("airy", 3),
    "LambertW": _special("lambertw"),
    "Ei": _special("expi"),
    "Si": _special("sici", 0),
    "Ci": lambda z: _special("sici", 1)(z + 0j),
    "sinc": lambda z: np.sinc(z / np.pi),
}
