"""The guided strategy: the law chooses the positions, and their series name the terminals."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp

from lawmind_nb.problem import Relation
from lawmind_nb.search.events import Pruned
from lawmind_nb.search.freedom import novelty, widens
from lawmind_nb.search.growth import Growth, balance
from lawmind_nb.search.law import Law, Thetas, needs_real
from lawmind_nb.search.numbers import Numbers, Unrecognised
from lawmind_nb.search.pools import pools
from lawmind_nb.search.seeds import is_finite, strays
from lawmind_nb.search.slopes import first_slopes
from lawmind_nb.search.slots import Slot, nesting, with_imaginary
from lawmind_nb.search.spans import NOISE, spanning_sets
from lawmind_nb.search.stage import TOLERANCE, Candidate, Offers, Stage
from lawmind_nb.search.taylor import NotAnalytic
from lawmind_nb.search.terminals import Recogniser
from lawmind_nb.search.tidy import absorb, total_length
from lawmind_nb.search.tree import Forest, Insertion, forest_of, insert, roots

Trials = Iterator[tuple[list[int], Candidate | None]]
_RIVALS = 8  # most sets of slots that compete for the shortest candidate


def guided(stage: Stage) -> Offers:
    found = False
    for number, (forest, slots) in enumerate(pools(stage)):
        if any(map(needs_real, stage.state.problem.equations)):
            slots = with_imaginary(slots)
        pool = [slot.unknown(stage.symbol, forest) for slot in slots]
        yield stage.opened(forest, (i.terminal for i in pool), (i.operator for i in pool), pool)
        unchanged = Candidate((), forest, stage.state.constants, stage.state.solution)
        if not number and stage.kind == "coefficient" and _plausible(stage, unchanged):
            yield unchanged
        try:
            for offer in _Pool(stage, forest, slots).offers():
                yield offer
                found |= isinstance(offer, Candidate)
        except (NotAnalytic, np.linalg.LinAlgError):
            yield Pruned(len(slots), "The expression has no Taylor series to work with.", ())
        # Complete data has one solution: a wider pool could only spell it otherwise.
        if stage.face and (stage.hopeful or (found and stage.face.complete)):
            return


def _guiding(stage: Stage) -> tuple[Relation, ...]:
    """The conditions that steer the stage. The others are still checked."""
    state, seed = stage.state, stage.state.seed
    if stage.kind == "constant" or not state.exact:
        return ()
    if seed is not None and seed.complete:
        return seed.own
    if stage.face:
        return stage.face.own + stage.face.sides
    return tuple(filter(is_finite, state.problem.conditions))


def _plausible(stage: Stage, candidate: Candidate) -> bool:
    return all(misfit <= TOLERANCE for misfit in stage.equation_misfits(candidate)) and not any(
        misfit > TOLERANCE for misfit in stage.condition_misfits(candidate, _guiding(stage))
    )


class _Pool:
    def __init__(self, stage: Stage, forest: Forest, slots: Sequence[Slot]) -> None:
        self.stage, self.forest, self.slots = stage, forest, slots
        state, face = stage.state, stage.face
        relations = state.problem.equations + _guiding(stage)
        self.origin = state.held.get(stage.symbol, sp.S.Zero)
        self.constants = state.constants
        loose: Sequence[Slot] = slots if stage.fitting else ()
        if face:
            self.origin = face.origin
            bare = [root for n, root in enumerate(roots(forest)) if (n, 0) not in face.given]
            loose = [s for s in slots if s.operator == "+" and s.positions[0] in bare]
        # More points than there can be independent columns.
        columns = len({(slot.positions, slot.term) for slot in slots})
        count = min(160, 10 + (columns * 3 // 2 if stage.fitting else columns))
        symbol = None if stage.fitting else stage.symbol
        active = state.active | state.constants
        law = Law(state.problem, relations, forest, stage.held, active, count, symbol, self.origin)
        self.growth = Growth(law, slots, self._read, loose, 100 if stage.hopeful else 600)
        if face and not face.complete:
            self.growth.patience = 6  # with many ways to set off, none is followed far
        residuals = (
            relation.residual for relation in state.problem.equations + state.problem.conditions
        )
        self.numbers = Numbers(e.xreplace(state.held) for e in (*state.solution, *residuals))

    def offers(self) -> Offers:
        """The candidates in small batches, the shortest of a batch first."""
        trials, before = self._trials(), total_length(self.stage.state.solution)
        narrowed, patience = False, self.growth.patience
        while True:
            tried: list[list[int]] = []
            found: list[tuple[float, int, Candidate]] = []
            for indices, candidate in trials:
                tried.append(indices)
                if candidate is not None:
                    found.append((self._cost(candidate), len(tried), candidate))
                # The longer the best so far, the more rivals it is worth waiting for.
                if found and len(tried) - found[0][1] >= min(
                    _RIVALS, int(min(found)[0] - before - 0.5)
                ):
                    break
            tried = [indices for indices in tried if indices]
            if tried or not narrowed:
                yield self._narrowed(tried, bool(found))
            if (unread := len(tried) - len(found)) > 0:
                which = f"{unread} of the {len(tried)} sets" if tried[1:] else "the one set"
                yield Pruned(unread, f"No terminal could be read from {which} of slots tried.")
            if not found:
                return
            narrowed, self.growth.patience = True, patience
            yield from (candidate for *_, candidate in sorted(found))

    def _cost(self, candidate: Candidate) -> float:
        """Length, and more for a new i or logarithm, or for standing still where one need not."""
        after, before = sp.Tuple(*candidate.tidied or ()), sp.Tuple(*self.stage.state.solution)
        new = sum(
            cost for what, cost in ((sp.I, 20), (sp.log, 3)) if after.has(what) > before.has(what)
        )
        free = self.stage.face is not None and not self.stage.face.complete
        return total_length(after) + new + (10 if free and not after.has(self.stage.symbol) else 0)

    def _narrowed(self, tried: list[list[int]], found: bool) -> Pruned:
        total = len(self.slots)
        kept = tuple(sorted({self.growth.kept[n] for indices in tried for n in indices}))
        if self.stage.kind == "constant":
            job = "move the solution in a new direction and leave the equation true"
        else:
            job = "cancel the residual at the sample points"
        if kept:
            reason = f"The smallest sets of slots that can {job} use {len(kept)} of the {total}."
        else:
            reason = "No slot needs to move." if found else f"No set of these slots can {job}."
        return Pruned(total - len(kept), reason, kept)

    def _trials(self) -> Trials:
        growth, seed = self.growth, self.stage.state.seed
        if self.stage.kind == "constant":
            yield from self._null_directions()
        elif self.stage.kind == "coefficient":
            yield from growth.grow({}, 1)
        elif seed is None:
            yield from growth.fit()
        else:
            start = -max(seed.depths)
            unsteered = not seed.complete and not seed.sides
            if not unsteered:
                yield from growth.grow({}, start)
            if not seed.complete or growth.law.implicit:
                for series in first_slopes(growth):
                    yield from growth.grow(series, start, top=False)
            if unsteered:
                yield from growth.grow({}, start)

    def _null_directions(self) -> Trials:
        """Sets of slots that leave the law alone; each slot in turn plays the new constant."""
        growth = self.growth
        if (system := balance(growth.system({}, 1))) is None:
            return
        known = self.stage.state.constants
        # One more row asks for a direction that the earlier constants lack.
        new = novelty(self.stage, self.forest, growth.slots, known, known) * system.columns
        row = np.random.default_rng(0).normal(size=len(new)) @ new
        row = row.real + row.imag if growth.law.real else row
        if not row.any():
            return
        matrix = np.vstack([system.matrix, row / abs(row).max()])
        for indices in spanning_sets(matrix, np.eye(len(matrix))[-1], NOISE):
            for pivot in (n for n in indices if growth.slots[n].term == 1):
                series = growth.start(indices)
                scales = growth.slots[pivot].operator == "*"
                orders = np.arange(1, len(series[pivot]))
                series[pivot][1:] = -((-1.0) ** orders) / orders if scales else orders == 1
                self.origin = sp.S.One if scales else sp.S.Zero
                self.constants = self.stage.state.constants | {self.stage.symbol: self.origin}
                yield from growth.grow(series, 1, pivot, top=False)
            if growth.work <= 0:
                return

    def _read(self, thetas: Thetas) -> Candidate | None:
        with suppress(Unrecognised):
            insertions = self._insertions(thetas)
            candidate = Candidate(insertions, insert(self.forest, insertions), self.constants)
            if _plausible(self.stage, candidate):
                solution, constants = absorb(self.stage.tidied(candidate.forest), self.constants)
                if strays(self.stage.state.problem, solution):
                    return None
                if self.stage.kind != "constant" or widens(
                    self.stage, forest_of(solution), constants
                ):
                    return replace(candidate, tidied=solution, constants=constants)
        return None

    def _insertions(self, thetas: Thetas) -> tuple[Insertion, ...]:
        read = Recogniser(self.stage.symbol, self.origin, self.numbers)
        done: dict[Slot, Insertion] = {}
        for slot in sorted(thetas, key=lambda s: (s.operator == "/", -s.positions[0])):
            theta = thetas[slot]
            if self.stage.fitting:
                terminal = self.numbers.exact(theta[0]) * slot.term
            elif slot.operator == "+":
                terminal = read.summand(theta) * slot.term
            elif slot.operator == "/":
                terminal = 1 + read.summand(theta) * self._grown(slot.positions[0], done)
            elif slot.term == 1:
                terminal = read.factor(theta)
            else:
                terminal = sp.exp(read.summand(theta) * slot.term)
            done[slot] = slot.insertion(terminal)
        return tuple(done[slot] for slot in sorted(done, key=nesting))

    def _grown(self, position: int, done: dict[Slot, Insertion]) -> sp.Expr:
        """The node at a position, with the insertions below it."""
        below = (done[slot] for slot in sorted(done, key=nesting) if position not in slot.positions)
        marker = Insertion((position,), "^", sp.Dummy())
        forest = insert(self.forest, [marker, *below])
        marked = (node for tree in forest for node in tree.walk() if node.head == "^")
        return next(
            n.children[0].expression for n in marked if n.children[1].head == marker.terminal
        )
