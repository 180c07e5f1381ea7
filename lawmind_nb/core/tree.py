"""Expression trees, their positions, and insertion.

A forest holds one tree for each unknown. Its positions are its nodes, numbered from 1 in preorder.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import sympy as sp

Side = Literal["left", "right"]
OPERATORS = ("+", "-", "*", "/", "^")


@dataclass(frozen=True)
class Tree:
    """A node. ``+`` and ``*`` take any number of children; ``-`` with one child negates."""

    head: Any  # one of OPERATORS, a SymPy function class, or a leaf's SymPy expression
    children: tuple["Tree", ...] = ()
    inserted: bool = field(default=False, compare=False)  # put there by the latest insertions

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves the cached values behind: they are large, and a hash is private to its process.
        return Tree, (self.head, self.children, self.inserted)

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.children))

    @cached_property
    def size(self) -> int:
        return 1 + sum(child.size for child in self.children)

    @cached_property
    def marked(self) -> bool:
        return self.inserted or any(child.marked for child in self.children)

    @cached_property
    def expression(self) -> sp.Expr:
        parts = [child.expression for child in self.children]
        if not parts:
            return self.head
        if not isinstance(self.head, str):
            return self.head(*parts)
        match self.head:
            case "+":
                return sp.Add(*parts)
            case "*":
                return sp.Mul(*parts)
            case "-":
                return parts[0] - parts[1] if parts[1:] else -parts[0]
            case "/":
                return parts[0] / parts[1]
        return parts[0] ** parts[1]

    def walk(self) -> Iterator["Tree"]:
        yield self
        for child in self.children:
            yield from child.walk()


Forest = tuple[Tree, ...]


@dataclass(frozen=True)
class Insertion:
    """``node -> node operator terminal``, or the mirror image when the terminal goes left.

    Several positions mean the same insertion into each copy of a repeated subtree.
    """

    positions: tuple[int, ...]
    operator: str
    terminal: sp.Expr
    side: Side = "right"


@dataclass(frozen=True)
class Reading:
    """How a strategy came by a terminal that its pool left unknown."""

    slot: Insertion  # as it stands in the pool
    series: tuple[sp.Expr, ...]  # the first Taylor coefficients of the unknown, as computed
    origin: sp.Expr
    value: sp.Expr  # what they were read as


@lru_cache(maxsize=4096)
def tree_of(expression: sp.Expr) -> Tree:
    """The tree as a person writes it: SymPy's ``x**-2`` is ``1 / x^2``, with ``x^2`` a position."""
    if expression.is_Add:
        return Tree("+", tuple(map(tree_of, expression.args)))
    if expression.is_Mul or expression.is_Pow:
        factors = sp.Mul.make_args(expression)
        if factors[0] == -1:
            return Tree("-", (_product(factors[1:]),))
        return _product(factors)
    if isinstance(expression, sp.Function) and all(isinstance(a, sp.Expr) for a in expression.args):
        return Tree(expression.func, tuple(map(tree_of, expression.args)))
    return Tree(expression)


def _product(factors: Iterable[sp.Expr]) -> Tree:
    above: list[Tree] = []
    below: list[Tree] = []
    for factor in factors:
        if not factor.is_Pow:
            above.append(tree_of(factor))
            continue
        divides = factor.exp.is_Number and factor.exp.is_negative
        base, exponent = tree_of(factor.base), -factor.exp if divides else factor.exp
        power = base if exponent == 1 else Tree("^", (base, tree_of(exponent)))
        (below if divides else above).append(power)
    top, bottom = (
        Tree("*", tuple(part)) if part[1:] else part[0] if part else Tree(sp.S.One)
        for part in (above, below)
    )
    return Tree("/", (top, bottom)) if below else top


def forest_of(expressions: Iterable[sp.Expr]) -> Forest:
    return tuple(map(tree_of, expressions))


def nodes(forest: Forest) -> dict[int, Tree]:
    """The position set: each node under its number."""
    return dict(enumerate((node for tree in forest for node in tree.walk()), start=1))


def roots(forest: Forest) -> list[int]:
    return [1 + sum(tree.size for tree in forest[:n]) for n in range(len(forest))]


def children(position: int, node: Tree) -> Iterator[tuple[int, Tree]]:
    position += 1
    for child in node.children:
        yield position, child
        position += child.size


def insert(forest: Forest, insertions: Iterable[Insertion]) -> Forest:
    """Apply insertions, whose positions all refer to `forest`. At one position they nest."""
    at: dict[int, list[Insertion]] = {}
    for insertion in insertions:
        for position in insertion.positions:
            at.setdefault(position, []).append(insertion)

    def grow(position: int, node: Tree) -> Tree:
        # Untouched subtrees are kept, with all that they have cached.
        if node.marked or any(position < p < position + node.size for p in at):
            node = Tree(node.head, tuple(grow(*below) for below in children(position, node)))
        for insertion in at.get(position, ()):
            leaf = _marked(tree_of(insertion.terminal))
            pair = (leaf, node) if insertion.side == "left" else (node, leaf)
            node = Tree(insertion.operator, pair, inserted=True)
        return node

    return tuple(map(grow, roots(forest), forest))


@lru_cache(maxsize=4096)
def _marked(tree: Tree) -> Tree:
    return replace(tree, children=tuple(map(_marked, tree.children)), inserted=True)
