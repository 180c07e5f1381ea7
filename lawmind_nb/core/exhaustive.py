"""The paper's strategy: every candidate that the pool allows, the smallest first."""

from itertools import combinations, product

import sympy as sp

from lawmind_nb.core.events import Pruned
from lawmind_nb.core.options import Options, V
from lawmind_nb.core.stage import TOLERANCE, Candidate, Offers, Screen, Stage
from lawmind_nb.core.tree import Insertion, Side, insert, nodes

SIDES: tuple[Side, ...] = ("right", "left")


def exhaustive(options: Options, stage: Stage, screen: Screen) -> Offers:
    state, forest = stage.state, stage.forest
    known = {*state.problem.variables, *stage.active, *state.constants, stage.symbol}
    variants = dict.fromkeys(terminal.xreplace({V: stage.symbol}) for terminal in options.terminals)
    terminals = [t for t in variants if t.has(stage.symbol) and t.free_symbols <= known]
    at = [
        [
            Insertion((position,), operator, terminal, side)
            for terminal, operator, side in product(terminals, options.functions, SIDES)
        ]
        for position in nodes(forest)
    ]
    yield stage.opened(forest, terminals, options.functions, (i for here in at for i in here))
    for size in range(stage.kind == "constant", (1 if stage.effort == "brief" else len(at)) + 1):
        for positions in combinations(at, size):
            for insertions in product(*positions):
                candidate = Candidate(insertions, insert(forest, insertions), state.constants)
                if stage.kind == "constant":
                    yield _with_constant(stage, screen, candidate)
                else:
                    yield candidate


def _with_constant(stage: Stage, screen: Screen, candidate: Candidate) -> Candidate | Pruned:
    """A constant starts at 1, or at 0 where it is only added. It must widen the family."""
    added = all(
        i.operator in "+-" and i.terminal.subs(stage.symbol, 0) == 0 for i in candidate.insertions
    )
    constants = stage.state.constants | {stage.symbol: sp.S.Zero if added else sp.S.One}
    candidate = Candidate(candidate.insertions, candidate.forest, constants)
    misfits = screen.misfits(candidate, stage.state.problem.equations)
    if any(misfit > TOLERANCE for misfit in misfits) or screen.widens(candidate.forest, constants):
        return candidate
    return Pruned(1, "This constant would add nothing that the earlier ones do not give.")
