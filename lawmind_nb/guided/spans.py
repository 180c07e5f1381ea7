"""The smallest sets of columns that span a right-hand side."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import chain, count

import numpy as np

from lawmind_nb.guided.taylor import Array

NOISE = 1e-9  # relative to the size that a quantity had before it cancelled
NEGLIGIBLE = 0.01  # of the noise: a weight this small plays no part
_ROUNDING = 1e-13  # what double precision leaves of a unit vector's length or angle
_INDEPENDENT = 1e-8  # the least of a column that must lie outside a basis for it to join
_PIVOTING = 0.01  # an early column is taken unless another is a hundred times as far outside
_BRANCHES, _FALLBACKS = 1200, 8  # the exact search is exponential, so it is cut short


def parallel_classes(columns: Array) -> list[list[int]]:
    """Group unit columns that point the same way, in their order."""
    alike = abs(columns.conj().T @ columns) > 1 - _ROUNDING
    classes: dict[int, list[int]] = {}
    for index, first in enumerate(alike.argmax(axis=0) if alike.size else ()):
        classes.setdefault(first, []).append(index)
    return list(classes.values())


def beyond(basis: Array, vectors: Array) -> Array:
    """What is left of the vectors outside the span of the basis's columns."""
    if not basis.size:
        return vectors
    left, sizes, _ = np.linalg.svd(basis, full_matrices=False)
    left = left[:, sizes > 10 * _ROUNDING * sizes[0]]
    return vectors - left @ (left.conj().T @ vectors)  # type: ignore[no-any-return]


def spanning_sets(
    matrix: Array, target: Array, noise: float, fixed: Sequence[int] = ()
) -> Iterator[tuple[int, ...]]:
    """Sets of columns that, with the `fixed` ones, span the target to within `noise`.

    Small sets come first, then those of early columns. Columns are at most of unit length, and
    much shorter ones count as zero. Of parallel columns the first is taken, then each other one.
    """
    both = beyond(matrix[:, list(fixed)], np.column_stack([matrix, target]))
    lengths = np.linalg.norm(both[:, :-1], axis=0)
    alive = np.flatnonzero(lengths > NOISE)
    columns, target = both[:, alive] / lengths[alive], both[:, -1]
    classes = parallel_classes(columns)
    leaders = columns[:, [members[0] for members in classes]]
    seen = []
    for chosen in chain(_singles_and_pairs(leaders, target), _supports(leaders, target, noise)):
        if chosen in seen:
            continue
        seen.append(chosen)
        first = [classes[n][0] for n in chosen]
        swaps = (
            [*first[:k], other, *first[k + 1 :]]
            for k, n in enumerate(chosen)
            for other in classes[n][1:]
        )
        for indices in (first, *swaps):
            weights = np.linalg.lstsq(columns[:, indices], target)[0]
            miss = np.linalg.norm(columns[:, indices] @ weights - target)
            if miss <= noise and (abs(weights) > NEGLIGIBLE * noise).all():
                yield tuple(alive[indices])


def _singles_and_pairs(columns: Array, target: Array) -> Iterator[list[int]]:
    """By angles alone, which still works where the columns as a whole are badly conditioned."""
    along = columns.conj().T @ target / np.linalg.norm(target)
    left = 1 - abs(along) ** 2
    yield from ([int(n)] for n in np.flatnonzero(left < 10 * _ROUNDING))
    gram = columns.conj().T @ columns
    # What column n covers of the target once column m is projected out of both.
    covered = abs(along - gram.conj() * along[:, None]) ** 2 / np.maximum(
        1 - abs(gram) ** 2, _ROUNDING / 10
    )
    pairs = np.triu(
        (left[:, None] - covered < NOISE) & (np.minimum.outer(left, left) >= 10 * _ROUNDING), 1
    )
    yield from sorted(np.argwhere(pairs).tolist(), key=sum)


def _basis(columns: Array) -> list[int]:
    """Independent columns, early ones first as long as they keep the basis well conditioned."""
    rest, basis = columns.copy(), []
    while rest.size and (lengths := np.linalg.norm(rest, axis=0)).max() > _INDEPENDENT:
        pick = int(np.argmax(lengths > _PIVOTING * lengths.max()))
        unit = rest[:, pick] / lengths[pick]
        rest -= np.outer(unit, unit.conj() @ rest)
        basis.append(pick)
    return basis


def _supports(columns: Array, target: Array, noise: float) -> Iterator[list[int]]:
    """Branch on a row of the tableau: one of the columns with an entry there must be in the set."""
    basis = _basis(columns)
    if not basis or np.linalg.norm(beyond(columns[:, basis], target)) > noise:
        return
    both = np.column_stack([columns, target / np.linalg.norm(target)])
    tableau, _, _, sizes = np.linalg.lstsq(columns[:, basis], both)
    zero = max(NOISE, _ROUNDING / sizes[-1])
    ticket = count()
    # Each entry: a bound on the set's size, its cost, the columns chosen and those ruled out.
    heap = [(0, 0, next(ticket), tableau, tuple[int, ...](), frozenset[int]())]
    fallback = set()
    while next(ticket) < _BRANCHES:
        if not heap:
            return
        *_, tableau, chosen, barred = heapq.heappop(heap)
        entries = abs(tableau) > zero
        wanted = np.flatnonzero(entries[:, -1])
        if not wanted.size:
            yield sorted(chosen)
            continue
        fallback.add(tuple(sorted({*chosen, *(basis[row] for row in wanted)})))
        entries[:, list(barred)] = False
        row = wanted[entries[wanted].sum(axis=1).argmin()]
        for column in map(int, np.flatnonzero(entries[row, :-1])):
            reduced = tableau - np.outer(tableau[:, column], tableau[row] / tableau[row, column])
            grown = (*chosen, column)
            bound = len(grown) + bool((abs(reduced[:, -1]) > zero).any())
            heapq.heappush(heap, (bound, sum(grown), next(ticket), reduced, grown, barred))
            barred |= {column}
    # Too large to be sure of the smallest: the best complete sets that were met on the way.
    yield from map(list, sorted(fallback, key=lambda s: (len(s), sum(s), s))[:_FALLBACKS])
