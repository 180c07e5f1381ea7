"""The lines of attack on a problem, in the order in which they are tried."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count

import sympy as sp

from lawmind_nb.problem import Problem
from lawmind_nb.search import generalise, superposition
from lawmind_nb.search.events import Accepted, Event, Pruned, Seeded, Solution
from lawmind_nb.search.generalise import Generalisation
from lawmind_nb.search.numbers import is_awkward
from lawmind_nb.search.seeds import Seed, is_finite, seeds, strays
from lawmind_nb.search.smoothing import smooth
from lawmind_nb.search.stage import Bindings, Candidate, Stage, State
from lawmind_nb.search.stages import Run, Stream, activate_coefficients, first, run_stage, then
from lawmind_nb.search.terms import is_linear, source, split
from lawmind_nb.search.tree import Insertion, forest_of, insert, roots

_MANY_TERMS = 4  # from here on, one term at a time is quicker than all at once


def lines(run: Run) -> Stream:
    """Each state is a proved solution of the user's problem."""
    problem = run.problem
    if run.options.strategy == "exhaustive":
        for seed in seeds(problem)[:1]:
            yield from _from_seed(run, problem, seed, dict(problem.parameters), "")
        return

    def by_way_of(general: Generalisation) -> Stream:
        return then(_attacks(run, general.problem, general.note), partial(_restore, run, general))

    if generalise.rough_parts(problem):
        for general in generalise.hide_profiles(problem):
            yield from by_way_of(general)
    else:
        hidden = [by_way_of(general) for general in generalise.hide_numbers(problem)]
        yield from _attacks(run, problem, "", *hidden)
    for general in smooth(problem):
        yield from by_way_of(general)


def _attacks(run: Run, problem: Problem, note: str, hidden: Stream | None = None) -> Stream:
    """Each way comes as early as it is likely to pay. It is an iterator, so it runs only once."""
    faces = seeds(problem)
    complete = bool(faces) and faces[0].complete
    apart = _term_by_term(run, problem, note)
    held = _references(problem)
    fitted = (e for values in held for e in _from_seed(run, problem, None, values, note))
    glance = (
        e for seed in faces[:1] for e in _from_seed(run, problem, seed, held[0], note, hopeful=True)
    )
    if complete:
        if any(len(split(source(c), problem.variables)) >= _MANY_TERMS for c in faces[0].own):
            yield from apart
        if faces[0].sides and any(map(source, problem.equations)):
            yield from chain(glance, fitted)
        if hidden is not None:
            yield from chain(glance, hidden)
    elif problem.conditions[1:] and faces:
        yield from fitted
        if any(map(source, faces[0].sides)) or not all(map(is_finite, problem.conditions)):
            yield from glance
        yield from apart
    for seed in faces[: 1 if complete else 2]:
        yield from _direct(run, problem, seed, note)
    yield from chain(apart, fitted, hidden or ())


def _references(problem: Problem) -> list[Bindings]:
    """Values to hold the parameters at: the given ones, and unrelated ones, which hide nothing."""
    # The data's own parameters go first: the coefficients then find the data as it really is.
    coefficients = set().union(*(equation.residual.free_symbols for equation in problem.equations))
    given = dict(sorted(problem.parameters, key=lambda pair: pair[0] in coefficients))
    if not given:
        return [given]
    if any(is_awkward(value) or abs(value) > 12 for value in given.values()):
        given = {name: sp.sign(value) for name, value in given.items()}
    primes = zip(given.items(), map(sp.prime, count(1)), strict=False)
    unrelated = {name: (sp.sign(value) or sp.S.One) * prime for (name, value), prime in primes}
    residuals = (relation.residual for relation in (*problem.equations, *problem.conditions))
    parts = (part for e in residuals for part in e.atoms(sp.Add, sp.Function))
    vanishes = any(
        part.free_symbols <= given.keys() and part.xreplace(given) == 0 for part in parts
    )
    return [unrelated, given] if vanishes else [given, unrelated]


def _direct(run: Run, problem: Problem, seed: Seed, note: str) -> Stream:
    references = _references(problem)
    if run.options.conditions == "reference" and problem is run.problem:
        given = dict(problem.parameters)
        references = [given, *(held for held in references if held != given)]
    stuck = False
    for held in references:
        # Other values seldom help a first stage that found nothing, so they get only a glance.
        line, stuck = _from_seed(run, problem, seed, held, note, hopeful=stuck), True
        for item in line:
            stuck &= not isinstance(item, Accepted)
            yield item
    run.failed.add(replace(problem, conditions=seed.own) if seed.complete else problem)


def _from_seed(
    run: Run, problem: Problem, seed: Seed | None, held: Bindings, note: str, hopeful: bool = False
) -> Stream:
    """The paper's sequence of stages. With no seed, the first stage builds on nothing."""
    if seed is None:
        variable, data = problem.time or problem.variables[-1], (sp.S.Zero,) * len(problem.unknowns)
        start = (
            "The tree starts empty, and may take the terms that the sources and conditions hold."
        )
    else:
        variable, data = seed.variable, seed.data
        start = f"The tree starts as the data at {seed.variable} = {seed.origin}."
    yield Seeded(
        problem, forest_of(data), (variable, *held), tuple(held.items()), f"{note} {start}".strip()
    )
    lenient = (
        run.options.conditions == "reference"
        and problem is run.problem
        and held == dict(problem.parameters)
    )

    def coefficients(state: State) -> Stream:
        reached = yield from first(activate_coefficients(run, state, hopeful=lenient))
        if reached is None and lenient:
            reached = yield from first(activate_coefficients(run, replace(state, exact=False)))
        if reached is not None:
            yield reached

    choices = 1 if seed is None or seed.complete else 4 + 2 * run.options.skip
    stage = Stage(State(problem, data, held, seed=seed), "variable", variable, hopeful)
    yield from then(run_stage(run, stage, choices=choices), coefficients)


def _restore(run: Run, general: Generalisation, state: State) -> Stream:
    return _assemble(
        run, run.problem, tuple(map(general.restore, state.solution)), (), general.ending
    )


def _term_by_term(run: Run, problem: Problem, note: str) -> Stream:
    if not is_linear(problem) or not (faces := seeds(problem)):
        return
    note = f"{note} The problem is linear, so one term is taken alone:".strip()
    base, pieces, known, misses = (sp.S.Zero,) * len(problem.unknowns), [], [], 0
    for part in superposition.source_parts(problem):
        if (piece := (yield from _piece(run, part, f"{note} the source {part.shape}."))) is None:
            return
        base = tuple(map(sp.Add, base, piece))
    for part in superposition.data_parts(problem, base):
        if (piece := (yield from _piece(run, part, f"{note} the data {part.shape}."))) is not None:
            pieces.append(piece)
            known.append(part.weight)
        elif faces[0].complete or (misses := misses + 1) > 1:  # between faces, some are spare
            return
    weights = known if faces[0].complete else superposition.weights(problem, base, pieces)
    if weights is not None:
        insertions = [
            Insertion((root,), "+", weight * u)
            for weight, piece in zip(weights, pieces, strict=True)
            for root, u in zip(roots(forest_of(base)), piece, strict=True)
            if weight * u != 0
        ]
        yield from _assemble(
            run, problem, base, insertions, "The conditions fix each part's weight."
        )


def _piece(
    run: Run, part: superposition.Part, note: str
) -> Generator[Event, None, Solution | None]:
    for way in part.ways():
        if way.problem not in run.failed:
            about = f"{note} {way.note}".strip()
            state = yield from first(_direct(run, way.problem, seeds(way.problem)[0], about))
            piece = (sp.nan,) if state is None else tuple(map(way.restore, state.solution))
            if not any(u.has(sp.nan) for u in piece):
                return piece
    return None


def _assemble(
    run: Run, problem: Problem, base: Solution, insertions: Sequence[Insertion], note: str
) -> Stream:
    if any(u.has(sp.nan, sp.zoo) for u in base):
        return
    stage = Stage(State(problem, base, active=dict(problem.parameters)), "assembly")
    yield Seeded(problem, stage.forest, (), (), note)
    forest = insert(stage.forest, insertions)
    opened = stage.opened(stage.forest, (i.terminal for i in insertions), "+", insertions)
    candidate = Candidate(tuple(insertions), forest, {}, solution := stage.tidied(forest))
    stray = Pruned(len(insertions), "The sum is complex, and may have poles inside the domain.", ())
    offers = opened, stray if strays(problem, solution) else candidate
    yield from run_stage(run, stage, (offer for offer in offers))
