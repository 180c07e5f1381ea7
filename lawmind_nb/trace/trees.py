"""Trees as JSON data: a leaf is an expression, and any other node is ``[head, child, ...]``.

The head is an operator, a function's name, or ``"f()"`` for an arbitrary function f. A node
that the latest insertions put there is wrapped as ``{"new": node}``.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from lawmind_nb.core.tree import OPERATORS, Tree
from lawmind_nb.model import ProblemError
from lawmind_nb.notation import FUNCTIONS, limits, read_stored_expression
from lawmind_nb.notation.evaluation import algebra
from lawmind_nb.notation.spans import shorten

DEEPEST = 2 * limits.STORED_NESTING
_KNOWN = {
    f.__name__: f for f in FUNCTIONS.values() if isinstance(f, type) and issubclass(f, sp.Expr)
}
_CHILDREN = {"-": (1, 2), "/": (2,), "^": (2,)}


def tree_data(tree: Tree, text: Callable[[sp.Expr], str]) -> Any:
    if not tree.children:
        data: Any = text(tree.head)
    else:
        head = tree.head
        if not isinstance(head, str):
            head = head.__name__ + "()" * issubclass(head, AppliedUndef)
        data = [head, *(tree_data(child, text) for child in tree.children)]
    return {"new": data} if tree.inserted else data


class TreeReader:
    def __init__(self) -> None:
        # Candidates share most of their subtrees, so each is built and checked once.
        self._seen: dict[tuple[Any, ...], Tree] = {}
        self._nodes = 0

    def read(self, data: Any) -> Tree:
        self._nodes = 0
        return self._node(data, 1)

    def _node(self, data: Any, depth: int) -> Tree:
        self._nodes += 1
        if depth > DEEPEST or self._nodes > limits.SIZE:
            raise ProblemError(f"a tree may have {limits.SIZE} nodes and {DEEPEST} levels at most.")
        inserted = isinstance(data, dict) and data.keys() == {"new"}
        match data["new"] if inserted else data:
            case str(head):
                children: tuple[Tree, ...] = ()
            case [str(head), *rest] if rest:
                children = tuple(self._node(child, depth + 1) for child in rest)
            case _:
                raise ProblemError("this is not a tree.")
        key = head, inserted, *map(id, children)
        if key not in self._seen:
            self._seen[key] = Tree(_head(head, children), children, inserted)
        return self._seen[key]


def _head(name: str, children: tuple[Tree, ...]) -> Any:
    """A panel will ask the tree for its expression, so that must keep to the limits on input."""
    if not children:
        if not isinstance(leaf := read_stored_expression(name), sp.Expr):
            raise ProblemError(f"the leaf {shorten(name)} is not an expression.")
        return leaf
    parts = [child.expression for child in children]
    if name in OPERATORS:
        if len(parts) not in _CHILDREN.get(name, [len(parts)]):
            raise ProblemError(f"{name} does not take {len(parts)} operands.")
        if name == "^" and not parts[0].is_zero:
            algebra.power(*parts)
        elif name == "*":
            algebra.product(parts)
        return name
    if name.endswith("()") and name[:-2].isidentifier() and len(name) <= limits.NAME + 2:
        return sp.Function(name[:-2])
    function = _KNOWN.get(name) or _derived(name)
    algebra.apply(function, parts)
    return function


def _derived(name: str) -> sp.FunctionClass:
    """A function that nobody types but SymPy brings in, which the stored grammar knows."""
    for arguments in ("x", "x, y"):
        with suppress(ProblemError):
            call = read_stored_expression(f"{name}({arguments})")
            known = isinstance(call, sp.Function) and not isinstance(call, AppliedUndef)
            if known and str(call.func) == name:
                return call.func
    raise ProblemError(f'"{shorten(name)}" is not a known function.')
