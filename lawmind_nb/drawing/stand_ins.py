"""What an arbitrary function is drawn as."""

from collections.abc import Callable, Iterable, Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

SHAPES: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    "bump": lambda s: sp.exp(-(s**2)),
    "wave": sp.sin,
    "front": sp.tanh,
    "ramp": lambda s: s,
    "parabola": lambda s: s**2,
    "zero": lambda s: sp.S.Zero,
}


def stand_ins(
    expressions: Iterable[sp.Expr], chosen: Mapping[str, str]
) -> dict[sp.FunctionClass, sp.Lambda]:
    """By default a bump for each arbitrary function, a little to the right of the last."""
    whole = sp.Tuple(*expressions)
    arity = {f.func: len(f.args) for f in whole.atoms(AppliedUndef)}
    indices = {n for series in whole.atoms(sp.Sum) for n in series.variables}
    weights = {f.func for f in whole.atoms(AppliedUndef) if f.free_symbols & indices}
    shapes = {}
    for shift, function in enumerate(sorted(arity, key=str)):
        first, *rest = sp.symbols(f"s1:{arity[function] + 1}" if arity[function] > 1 else "s,")
        if (name := chosen.get(function.__name__, "bump")) not in SHAPES:
            raise ValueError(f"{function} can be drawn as: {', '.join(SHAPES)}.")
        bump = SHAPES[name](first - shift * int(name == "bump")) * sp.exp(-sum(s**2 for s in rest))
        fading = 1 / (1 + first**2)  # for the free coefficients of a sum
        shapes[function] = sp.Lambda((first, *rest), fading if function in weights else bump)
    return shapes
