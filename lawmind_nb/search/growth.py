"""Find which slots move, and their Taylor series, order by order."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

import numpy as np

from lawmind_nb.search.law import Law, System, Thetas
from lawmind_nb.search.slots import Slot
from lawmind_nb.search.spans import NOISE, parallel_classes, spanning_sets
from lawmind_nb.search.taylor import Array
from lawmind_nb.search.tree import Tree, nodes

Found = TypeVar("Found")
Series = dict[int, Array]  # like Thetas, by the slot's index
_ORDERS = 64
_LOOKS = (1, 3, 6, 9, 13)  # orders after the last slot joined, at which to try to read the series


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
    bulk = np.where(usable, system.bulk, 0)
    scale = np.where(finite, system.scale, 0)
    columns = np.ones(bulk.shape[1])
    for _ in range(2):
        sums = bulk @ columns
        rows = finite / np.where(sums > 0, sums, scale.max(initial=0) + 1e-300)
        columns = 1 / (np.linalg.norm(bulk * rows[:, None], axis=0) + 1e-150)
        columns[columns > 1e149] = 0
    matrix = np.where(usable, system.matrix, 0) * rows[:, None] * columns
    target = -np.where(finite, system.residual, 0) * rows
    return Balanced(matrix, target, float(np.linalg.norm(scale * rows)), rows, columns)


class Growth(Generic[Found]):
    """The slots of one pool under one law.

    `read` turns series into a result, or gives None if it needs more orders. The slots in `loose`
    may differ from zero at the origin: their unknown has no data there. A unit of `work` is about
    a millisecond.
    """

    def __init__(
        self,
        law: Law,
        slots: Sequence[Slot],
        read: Callable[[Thetas], Found | None],
        loose: Collection[Slot] = (),
        work: float = 600,
    ) -> None:
        self.law, self.read, self.work = law, read, work
        total, bulk = law.directions(slots)
        owners = np.array([law.unknown_at(slot) for slot in slots])
        self.kept = self._distinct(slots, owners, total[0], bulk[0])
        self.slots = [slots[n] for n in self.kept]
        self.owners = owners[self.kept]
        self.directions = total[:, self.kept], bulk[:, self.kept]
        every = nodes(law.forest).values()
        self._nodes, self._width = len(every), total[:, 0].size * len(law.monomials)
        self._calls = sum(
            bool(node.children) and node.head not in ("+", "-", "*") for node in every
        )
        self.patience = _LOOKS[-1]
        self._depths = np.array(law.depths)[self.owners]
        self._lowest = np.array([slot not in loose for slot in self.slots], int)

    def _distinct(
        self, slots: Sequence[Slot], owners: Array, total: Array, bulk: Array
    ) -> list[int]:
        """Of slots that move the unknown alike, keep those that could give different terminals."""
        total, bulk = total[:, : self.law.count], bulk[:, : self.law.count]
        weights = 1 / (np.fmax.reduce(bulk) + 1e-100)
        lengths = np.linalg.norm(total * weights, axis=1)
        alive = np.flatnonzero(lengths > NOISE * np.linalg.norm(bulk * weights, axis=1))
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
        # Work is counted, not timed, so that the same input gives the same trace.
        order = max(step, 0) + 2
        self.work -= 1 + (self._nodes + self._calls * order) * self._width * order**2 / 500_000
        thetas = {self.slots[n]: theta for n, theta in series.items()}
        system = self.law.system(thetas, step, self.owners, self.directions)
        system.matrix[:, step + self._depths < self._lowest] = 0
        return system

    def grow(
        self,
        series: Series,
        step: int,
        pivot: int | None = None,
        floor: float = 0,
        top: bool = True,
    ) -> Iterator[tuple[list[int], Found | None]]:
        """Each set of slots that is tried, with what it led to. The pivot's series is given."""
        series = {n: theta.copy() for n, theta in series.items()}
        moving = [n for n in series if n != pivot]
        last = max(step, 0)
        while step - last <= self.patience and step < _ORDERS - 8 and self.work > 0:
            if (system := balance(self.system(series, step))) is None:
                break
            # An order at which everything cancels is judged by the size of the one before.
            size = max(system.size, floor)
            change = _within(system.matrix[:, moving], system.target, NOISE * size)
            if change is None:
                yield from self._widen(series, step, pivot, floor, top, system, NOISE * size)
                return
            for n, value in zip(moving, change, strict=True):
                if value:
                    series[n][step + self._depths[n]] += value * system.columns[n]
            if step - last in _LOOKS:
                known = {self.slots[n]: c[: step + self._depths[n] + 1] for n, c in series.items()}
                found = self.read({slot: c for slot, c in known.items() if c.any()})
                self.work -= len(series) * (step - last) ** 2 / 8
                if found is not None:
                    self.patience = step - last  # a rival that needs more orders is no simpler
                    yield list(series), found
                    return
            step, floor = step + 1, 0.02 * size
        yield list(series), None

    def fit(self) -> Iterator[tuple[list[int], Found | None]]:
        """Constant θ for all the slots at once, by Gauss-Newton steps. Then the fewest slots."""
        series, values = self.start(range(len(self.slots))), np.zeros(len(self.slots), complex)
        for _ in range(25):
            if (system := balance(self.system(series, 0))) is None:
                return
            if (miss := np.linalg.norm(system.target)) <= 1e-12 * system.size:
                yield from self._fewest(system, values)
                return
            change = np.linalg.lstsq(system.matrix, system.target, rcond=1e-12)[0]
            if np.linalg.norm(system.matrix @ change) < 1e-3 * miss:
                return  # as near as these terms can get
            values += change * system.columns
            for n, theta in series.items():
                theta[0] = values[n]

    def _fewest(self, system: Balanced, values: Array) -> Iterator[tuple[list[int], Found | None]]:
        target = system.matrix @ (values / np.where(system.columns > 0, system.columns, 1))
        noise = NOISE * system.size
        for indices in islice(spanning_sets(system.matrix, target, noise), 4):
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

    def _widen(
        self,
        series: Series,
        step: int,
        pivot: int | None,
        floor: float,
        top: bool,
        system: Balanced,
        noise: float,
    ) -> Iterator[tuple[list[int], Found | None]]:
        """Where an order has no solution, add slots or drop the set."""
        if pivot is not None:
            system.matrix[:, pivot] = 0
        top = top and not series
        self.work -= system.matrix.size / 1000
        sets = spanning_sets(system.matrix, system.target, noise, [n for n in series if n != pivot])
        for added in islice(sets, 200 if top else 3):
            for tried, found in self.grow(series | self.start(added), step, pivot, floor, False):
                if top or found is not None:
                    yield tried, found
                if found is not None and not top:
                    return
            if self.work <= 0:
                break
        yield list(series), None


def _within(matrix: Array, target: Array, noise: float) -> Array | None:
    """The combination of the columns that gives the target, with no entry that is mere noise."""
    change = np.zeros(matrix.shape[1], complex)
    if np.linalg.norm(target) <= 0.01 * noise:
        return change
    lengths = np.linalg.norm(matrix, axis=0)
    needed = lengths > NOISE
    for _ in range(2):
        change[:] = 0
        change[needed] = np.linalg.lstsq(matrix[:, needed], target)[0]
        if (needed == (large := abs(change) * lengths > 0.01 * noise)).all():
            break
        needed = large
    return change if np.linalg.norm(matrix @ change - target) <= noise else None
