"""Find which slots move, and their Taylor series, order by order.

Take u_t = u_xx + u_x from sin(x). Two of its slots give exp(θ1) sin(x + θ2), where each θ is a
series in t that starts at 0.

    step  the equation's coefficient of t**step    so
    0     θ1[1] sin x + θ2[1] cos x = cos x - sin x  No moving slot can do it, so `_widen` takes the
                                                     smallest set that can: θ1[1] = -1, θ2[1] = 1.
    1     2 θ1[2] sin x + 2 θ2[2] cos x = 0          Both are 0, and `read` finds θ1 = -t, θ2 = t.

The columns, here sin x and cos x at the sample points, are the same at every step but for a factor.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Generic, TypeVar

import numpy as np

from lawmind_nb.core.tree import Tree, nodes
from lawmind_nb.guided.law import Law, System, Thetas
from lawmind_nb.guided.slots import Slot
from lawmind_nb.guided.spans import NEGLIGIBLE, NOISE, parallel_classes, spanning_sets
from lawmind_nb.guided.taylor import TINY, Array

Found = TypeVar("Found")
Series = dict[int, Array]  # like Thetas, by the slot's index
Trials = Iterator[tuple[list[int], Found | None]]  # each set of slots tried, and what it led to
_ORDERS, _LAST_STEP = 64, 56  # a step fills the order that lies a derivative's depth beyond it
_LOOKS = (1, 3, 6, 9, 13)  # orders after the last slot joined, at which to try to read the series
_FIRST_SETS, _LATER_SETS = 200, 3  # tried where nothing moves yet, and to mend a higher order
_FITTED_SETS, _NEWTON_STEPS = 4, 25
_CONVERGED, _STALLED = 1e-12, 1e-3  # a miss against its size, and a step's gain against the miss
_CARRIED = 0.02  # of one order's size, the least by which the next is judged: all of it may cancel
_UNSEEN = 1e-150  # a column this short is a slot that moves nothing; its square is still a float
_PRODUCTS_A_UNIT, _ENTRIES_A_UNIT = 500_000, 1000  # of work, in Taylor arithmetic and in a matrix


@dataclass(frozen=True)
class Branch:
    """The slots that move so far, and how far their series are known."""

    series: Series
    step: int
    pivot: int | None = None  # a slot whose series is given
    least_size: float = 0

    @property
    def moving(self) -> list[int]:
        return [n for n in self.series if n != self.pivot]


@dataclass(frozen=True)
class Balanced:
    """A system scaled so that rows count alike and no column is longer than 1."""

    matrix: Array
    target: Array
    size: float  # of the target before it cancelled
    rows: Array
    columns: Array


def balance(system: System) -> Balanced | None:
    """None if the law is singular at most of the points."""
    defined = np.isfinite(system.matrix)
    finite = np.isfinite(system.residual + system.scale) & defined.any(axis=1)
    if 2 * finite.sum() < len(finite):
        return None
    # A slot with no derivative at some point, such as the exponent of t**2 at 0, is left out.
    usable = finite[:, None] & defined[finite].all(axis=0)
    magnitude = np.where(usable, system.magnitude, 0)
    scale = np.where(finite, system.scale, 0)
    columns = np.ones(magnitude.shape[1])
    for _ in range(2):
        sums = magnitude @ columns
        rows = finite / np.where(sums > 0, sums, scale.max(initial=0) + TINY)
        columns = 1 / (np.linalg.norm(magnitude * rows[:, None], axis=0) + _UNSEEN)
        columns[columns > 0.1 / _UNSEEN] = 0
    matrix = np.where(usable, system.matrix, 0) * rows[:, None] * columns
    target = -np.where(finite, system.residual, 0) * rows
    return Balanced(matrix, target, float(np.linalg.norm(scale * rows)), rows, columns)


class Growth(Generic[Found]):
    """The slots of one pool under one law.

    `read` turns series into a result, or gives None if it needs more orders. The `unanchored`
    slots may differ from zero at the origin: their unknown has no data there. A unit of `work` is
    about a millisecond.
    """

    def __init__(
        self,
        law: Law,
        slots: Sequence[Slot],
        read: Callable[[Thetas], Found | None],
        unanchored: Collection[Slot],
        work: float,
    ) -> None:
        self.law, self.read, self.work = law, read, work
        total, magnitude = law.directions(slots)
        owners = np.array([law.unknown_at(slot) for slot in slots])
        self.kept = self._distinct(slots, owners, total[0], magnitude[0])
        self.slots = [slots[n] for n in self.kept]
        self.owners = owners[self.kept]
        self.directions = total[:, self.kept], magnitude[:, self.kept]
        every = nodes(law.forest).values()
        self._nodes, self._width = len(every), total[:, 0].size * len(law.monomials)
        self._calls = sum(
            bool(node.children) and node.head not in ("+", "-", "*") for node in every
        )
        self.patience = _LOOKS[-1]
        self._depths = np.array(law.depths)[self.owners]
        self._lowest = np.array([slot not in unanchored for slot in self.slots], int)

    def _distinct(
        self, slots: Sequence[Slot], owners: Array, total: Array, magnitude: Array
    ) -> list[int]:
        """Of slots that move the unknown alike, keep those that could give different terminals."""
        total, magnitude = total[:, : self.law.count], magnitude[:, : self.law.count]
        weights = 1 / (np.fmax.reduce(magnitude) + _UNSEEN)
        lengths = np.linalg.norm(total * weights, axis=1)
        alive = np.flatnonzero(lengths > NOISE * np.linalg.norm(magnitude * weights, axis=1))
        every = nodes(self.law.forest)
        inside_number = {
            position + offset
            for position, node in every.items()
            if node.head != "*" and all(n.children or n.head.is_number for n in node.walk())
            for offset in range(1, node.size)
        }
        shifted = self.law.axes if self.law.marches else []
        kept: dict[object, int] = {}
        for n, members in enumerate(parallel_classes((total * weights)[alive].T / lengths[alive])):
            for index in map(int, alive[members]):
                slot = slots[index]
                place = (
                    slot.positions if slot.positions[0] in inside_number else len(slot.positions)
                )
                key = n, owners[index], slot.operator, slot.term, place
                kept.setdefault(key, index)
                # A shift may belong outside the factors around its variable, or inside them.
                if slot.shift and any(Tree(v) in every[slot.positions[0]].walk() for v in shifted):
                    kept[key, "innermost"] = index
        return sorted(set(kept.values()))

    def start(self, indices: Sequence[int]) -> Series:
        return {int(n): np.zeros(_ORDERS, complex) for n in indices}

    def system(self, series: Series, step: int) -> System:
        self._charge(step)
        thetas = {self.slots[n]: theta for n, theta in series.items()}
        system = self.law.system(thetas, step, self.owners, self.directions)
        system.matrix[:, step + self._depths < self._lowest] = 0
        return system

    def _charge(self, step: int) -> None:
        """Work is counted, not timed, so that the same input gives the same trace."""
        order = max(step, 0) + 2
        products = (self._nodes + self._calls * order) * self._width * order**2
        self.work -= 1 + products / _PRODUCTS_A_UNIT

    def grow(self, branch: Branch, known: Balanced | None = None) -> Trials[Found]:
        """Add order after order, until the series can be read or an order has no solution.

        A slot that has only just joined changes nothing yet, so the first system may be `known`.
        """
        series = {n: theta.copy() for n, theta in branch.series.items()}
        moving, step, least_size = branch.moving, branch.step, branch.least_size
        last = max(step, 0)
        while step - last <= self.patience and step < _LAST_STEP and self.work > 0:
            if known:
                self._charge(step)
            system, known = known or balance(self.system(series, step)), None
            if system is None:
                break
            size = max(system.size, least_size)
            change = _within(system.matrix[:, moving], system.target, NOISE * size)
            if change is None:
                yield from self._widen(Branch(series, step, branch.pivot, least_size), system)
                return
            for n, value in zip(moving, change, strict=True):
                if value:
                    series[n][step + self._depths[n]] += value * system.columns[n]
            if step - last in _LOOKS:
                thetas = {self.slots[n]: c[: step + self._depths[n] + 1] for n, c in series.items()}
                found = self.read({slot: c for slot, c in thetas.items() if c.any()})
                self.work -= len(series) * (step - last) ** 2 / 8
                if found is not None:
                    self.patience = step - last  # a rival that needs more orders is no simpler
                    yield list(series), found
                    return
            step, least_size = step + 1, _CARRIED * size
        yield list(series), None

    def fit(self) -> Trials[Found]:
        """Constant θ for all the slots at once, by Gauss-Newton steps. Then the fewest slots."""
        series, values = self.start(range(len(self.slots))), np.zeros(len(self.slots), complex)
        for _ in range(_NEWTON_STEPS):
            if (system := balance(self.system(series, 0))) is None:
                return
            if (miss := np.linalg.norm(system.target)) <= _CONVERGED * system.size:
                yield from self._fewest(system, values)
                return
            change = np.linalg.lstsq(system.matrix, system.target, rcond=_CONVERGED)[0]
            if np.linalg.norm(system.matrix @ change) < _STALLED * miss:
                return  # as near as these terms can get
            values += change * system.columns
            for n, theta in series.items():
                theta[0] = values[n]

    def _fewest(self, system: Balanced, values: Array) -> Trials[Found]:
        target = system.matrix @ (values / np.where(system.columns > 0, system.columns, 1))
        noise = NOISE * system.size
        for indices in islice(spanning_sets(system.matrix, target, noise), _FITTED_SETS):
            weights = (
                np.linalg.lstsq(system.matrix[:, indices], target)[0]
                * system.columns[list(indices)]
            )
            yield (
                list(indices),
                self.read(
                    {self.slots[n]: np.array([w]) for n, w in zip(indices, weights, strict=True)}
                ),
            )

    def _widen(self, branch: Branch, system: Balanced) -> Trials[Found]:
        """Add slots. The first ones are all worth a try; later ones only mend one candidate."""
        if branch.pivot is not None:
            system.matrix[:, branch.pivot] = 0
        first, noise = not branch.series, NOISE * max(system.size, branch.least_size)
        self.work -= system.matrix.size / _ENTRIES_A_UNIT
        sets = spanning_sets(system.matrix, system.target, noise, branch.moving)
        for added in islice(sets, _FIRST_SETS if first else _LATER_SETS):
            wider = replace(branch, series=branch.series | self.start(added))
            for tried, found in self.grow(wider, system):
                if first or found is not None:
                    yield tried, found
                if found is not None and not first:
                    return
            if self.work <= 0:
                break
        yield list(branch.series), None


def _within(matrix: Array, target: Array, noise: float) -> Array | None:
    """The combination of the columns that gives the target, with no entry that is mere noise."""
    change = np.zeros(matrix.shape[1], complex)
    if np.linalg.norm(target) <= NEGLIGIBLE * noise:
        return change
    lengths = np.linalg.norm(matrix, axis=0)
    needed = lengths > NOISE
    for _ in range(2):
        change[:] = 0
        change[needed] = np.linalg.lstsq(matrix[:, needed], target)[0]
        if (needed == (large := abs(change) * lengths > NEGLIGIBLE * noise)).all():
            break
        needed = large
    return change if np.linalg.norm(matrix @ change - target) <= noise else None
