"""What the stage loop and the strategies say to each other."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import nan

import sympy as sp

from lawmind_nb.problem import Problem, Relation
from lawmind_nb.search.events import Pruned, Solution, StageKind, StageOpened
from lawmind_nb.search.law import Law
from lawmind_nb.search.seeds import Seed, is_finite
from lawmind_nb.search.taylor import NotAnalytic
from lawmind_nb.search.tidy import polish
from lawmind_nb.search.tree import Forest, Insertion, forest_of

Bindings = dict[sp.Symbol, sp.Expr]
TOLERANCE = 1e-7  # a relative residual above this rejects a candidate


@dataclass(frozen=True)
class State:
    """The current expression, and which symbols it is proved for."""

    problem: Problem
    solution: Solution
    held: Bindings = field(default_factory=dict)
    active: Bindings = field(default_factory=dict)  # parameters, with the values they came from
    constants: Bindings = field(default_factory=dict)
    seed: Seed | None = None
    stage: int = 0
    exact: bool = True  # else the conditions are asked to hold at the reference values only
    assumptions: tuple[sp.Basic, ...] = ()


@dataclass(frozen=True)
class Candidate:
    insertions: tuple[Insertion, ...]
    forest: Forest
    constants: Bindings
    tidied: Solution | None = None  # with `constants` as they are after tidying


@dataclass(frozen=True)
class Stage:
    state: State
    kind: StageKind
    symbol: sp.Symbol | None = None
    hopeful: bool = False  # a fallback is at hand, so failing should be cheap
    _laws: dict[object, Law] = field(default_factory=dict)

    @cached_property
    def forest(self) -> Forest:
        return forest_of(self.state.solution)

    @property
    def face(self) -> Seed | None:
        """The data that this stage marches away from. Only a variable's stage can have any."""
        return self.state.seed if self.kind == "variable" else None

    @property
    def fitting(self) -> bool:
        """Whether this stage starts from an empty tree."""
        return self.kind == "variable" and self.state.seed is None

    @cached_property
    def held(self) -> Bindings:
        return {name: value for name, value in self.state.held.items() if name != self.symbol}

    @cached_property
    def active(self) -> Bindings:
        return self.state.active | {s: v for s, v in self.state.held.items() if s == self.symbol}

    def opened(
        self,
        forest: Forest,
        terminals: Iterable[sp.Expr],
        functions: Iterable[str],
        pool: Iterable[Insertion],
    ) -> StageOpened:
        terminals, functions = (tuple(dict.fromkeys(part)) for part in (terminals, functions))
        number, held = self.state.stage + 1, tuple(self.held.items())
        return StageOpened(
            number, self.kind, self.symbol, forest, terminals, functions, tuple(pool), held
        )

    def tidied(self, forest: Forest) -> Solution:
        return polish((tree.expression for tree in forest), dict(self.state.problem.parameters))

    def equation_misfits(self, candidate: Candidate) -> list[float]:
        active = self.active | candidate.constants
        return self._misfits(self.state.problem.equations, candidate, self.held, active)

    def condition_misfits(
        self, candidate: Candidate, conditions: Iterable[Relation]
    ) -> list[float]:
        """nan for a condition that only a limit can decide."""
        held, active = self.held | candidate.constants, self.active
        if not self.state.exact:
            held, active = held | active, {}
        conditions = tuple(conditions)
        finite = iter(self._misfits(tuple(filter(is_finite, conditions)), candidate, held, active))
        return [next(finite) if is_finite(condition) else nan for condition in conditions]

    def _misfits(
        self,
        relations: tuple[Relation, ...],
        candidate: Candidate,
        held: Bindings,
        active: Bindings,
    ) -> list[float]:
        key = relations, *held.items(), None, *active.items()
        forest = candidate.forest if candidate.tidied is None else forest_of(candidate.tidied)
        try:
            if key not in self._laws:
                self._laws[key] = Law(self.state.problem, relations, forest, held, active, 7)
            return self._laws[key].misfits(forest)
        except NotAnalytic:
            return [nan] * len(relations)


Offers = Iterator[StageOpened | Pruned | Candidate]
