"""The way to an answer with no dead ends, as a lecturer would write it on a board."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

import sympy as sp

from lawmind_nb.core.events import GoalClosed, GoalOpened, Seeded, Stopped
from lawmind_nb.drawing.explanation import Unknown, explanation
from lawmind_nb.drawing.latex import latex, solution_latex, statement_latex
from lawmind_nb.drawing.markup import text, wrapping
from lawmind_nb.drawing.text import plain, prose, values_text
from lawmind_nb.model import Problem, Solution
from lawmind_nb.notation import domain_latex
from lawmind_nb.trace import Trace
from lawmind_nb.trace.outline import Branch, Line, outline
from lawmind_nb.trace.timeline import Timeline

AFTERWARDS = "worked out afterwards, to explain"
_GAP = r",\quad "
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi o pi rho varsigma sigma tau upsilon phi chi psi omega"
)
_TEX = {
    chr(0x3B1 + n): f"$\\{name}$" if name != "o" else "o" for n, name in enumerate(_GREEK.split())
}
_TEX |= {sign: f"\\{sign}" for sign in "&%$#_{}"}
_TEX |= {sign: f"$^{{{n}}}$" for sign, n in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)}
_TEX |= {sign: f"${sign}$" for sign in "<>|"}
_TEX |= {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "−": "$-$",
    "·": r"$\cdot$",
    "–": "--",
}
_TEX |= {"…": r"\dots{}", "√": r"$\surd$", "∞": r"$\infty$", "′": "$'$"}


@dataclass(frozen=True)
class Step:
    sentence: str
    latex: str = ""
    depth: int = 0  # how many goals enclose it
    afterwards: bool = False  # the search did not compute this


@dataclass(frozen=True, repr=False)
class Derivation(Sequence[Step]):
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, trace: Trace) -> "Derivation":
        timeline = Timeline(trace)
        root, stopped = outline(timeline), trace.stopped
        if not (root.solved and isinstance(stopped, Stopped) and stopped.solution):
            raise ValueError("There is no derivation, since the problem was not solved.")
        steps = [Step("The problem.", _stated(trace.problem)), *_way(root, timeline, 0)]
        answer = _GAP.join(solution_latex(trace.problem, stopped.solution))
        what = "the equation and every condition" if trace.problem.conditions else "the equation"
        cited = "".join(f" This cites: {theorem}" for theorem in stopped.rests_on)
        until = "".join(f" It holds while {plain(fact)}." for fact in stopped.lifetime)
        last = Step(
            f"It is proved that this meets {what}.{until}{cited}",
            answer * (steps[-1].latex != answer),
        )
        return cls((*steps, last))

    def __len__(self) -> int:
        return len(self.steps)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Sequence[Step]:
        return self.steps[index]

    def to_markdown(self) -> str:
        blocks = []
        for number, step in enumerate(self.steps, 1):
            sentence = markdown_text(step.sentence) + f" *({AFTERWARDS})*" * step.afterwards
            lines = [f"**{number}.** {sentence}", *["", f"$${step.latex}$$"] * bool(step.latex)]
            blocks.append("\n".join("> " * step.depth + line for line in lines))
        return "\n\n".join(blocks) + "\n"

    def to_latex(self) -> str:
        """An enumerate environment, which needs amsmath and amssymb."""
        items = (
            r"\item "
            + "".join(_TEX.get(letter, letter) for letter in step.sentence)
            + rf" \emph{{({AFTERWARDS})}}" * step.afterwards
            + f"\n\\[ {step.latex} \\]" * bool(step.latex)
            for step in self.steps
        )
        return "\n".join((r"\begin{enumerate}", *items, r"\end{enumerate}", ""))

    def __repr__(self) -> str:
        lines = (
            f"{'  ' * s.depth}{n}. {s.sentence} {s.latex}".rstrip()
            for n, s in enumerate(self.steps, 1)
        )
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _repr_html_(self) -> str:
        rows = (
            f'<li style="margin:0 0 0.35em {1.2 * step.depth}em">{text(step.sentence)}'
            + f' <i style="opacity:0.7">({AFTERWARDS})</i>' * step.afterwards
            + '<div style="margin:0.25em 0 0 1em;font-size:1.1em;line-height:1.9">'
            + f"{step.latex and wrapping(step.latex)}</div></li>"
            for step in self.steps
        )
        style = "max-width:56em;margin:0;padding-left:2em"
        return f'<ol class="lawmind-derivation" style="{style}">{"".join(rows)}</ol>'


def markdown_text(sentence: str) -> str:
    """A dollar would open a formula, even after a backslash."""
    return re.sub(
        r"[\\`*_\[\]<>&$|~#!]", lambda sign: f"&#{ord(sign[0])};", " ".join(sentence.split())
    )


def _stated(problem: Problem) -> str:
    relations = (statement_latex(problem, r) for r in (*problem.equations, *problem.conditions))
    return _GAP.join([*relations, *domain_latex(problem)])


def _way(branch: Branch, timeline: Timeline, depth: int) -> Iterator[Step]:
    problem, said = timeline[branch.start].problem, ""
    for part in (part for part in branch.parts if part.useful):
        event = timeline[part.start].event
        if isinstance(part, Line):
            assert isinstance(event, Seeded)
            steps = list(_line(part, event, timeline, told=bool(said)))
            yield from (replace(step, depth=depth) for step in steps)
            continue
        assert isinstance(event, GoalOpened) and part.end
        why = event.reason.partition(". ")[0] + ". "
        sentence, said = event.reason.removeprefix(said), why
        yield Step(prose(sentence), _stated(event.problem), depth)
        yield from _way(part, timeline, depth + 1)
        closed = timeline[part.end].event
        last = part is [p for p in branch.parts if p.useful and isinstance(p, Branch)][-1]
        lone = last and sum(p.useful for p in branch.parts) == 2
        if isinstance(closed, GoalClosed) and closed.worth and not lone:
            yield Step(
                "In the outer problem, that part is this.",
                _GAP.join(latex(u, problem) for u in closed.worth),
                depth,
            )


def _line(line: Line, seeded: Seeded, timeline: Timeline, told: bool) -> Iterator[Step]:
    problem = seeded.problem
    stages = [stage for stage in timeline[line.accepted or line.start].stages if stage.accepted]

    def stated(solution: Solution) -> str:
        return _GAP.join(solution_latex(problem, solution))

    if seeded.reason and not told:
        yield Step(prose(seeded.reason))
    for sentence, sides in seeded.workings:
        yield Step(prose(sentence), " = ".join(latex(side, problem) for side in sides))
    for number, stage in enumerate(stages):
        assert stage.accepted
        kind, symbol, answer = (
            stage.opened.kind,
            stage.opened.symbol,
            stated(stage.accepted.solution),
        )
        proposal = timeline[stage.index].proposed
        found = explanation(problem, stage.opened, proposal) if proposal else None
        if symbol is None:
            yield Step(prose(seeded.note), answer)
        elif kind != "variable":
            following = stages[number + 1 : number + 2]
            if not (following and following[0].opened.kind == kind):
                names = ", ".join(plain(s.opened.symbol) for s in stages if s.opened.kind == kind)
                what = (
                    f"The search then finds where {names} must stand, for any value."
                    if kind == "coefficient"
                    else f"The equation leaves room for {names}, which may have any value."
                )
                yield Step(what, answer)
        else:
            held = f", with {values_text(stage.opened.held)} for now" * bool(stage.opened.held)
            start = prose(seeded.note).removesuffix(".").replace("The tree starts as", "Start from")
            if not stage.insertions:
                yield Step(f"{start}{held}. It needs no change.", answer)
            elif found is None:
                yield Step(
                    f"{start}{held}.", stated(tuple(tree.expression for tree in seeded.forest))
                )
                yield Step(f"The search finds how it changes with {plain(symbol)}.", answer)
            else:
                yield Step(
                    f"{start}{held}, and let it change with {plain(symbol)}. Try this form.",
                    stated(found.form),
                )
                if found.demands:
                    asked = [f"{latex(a, problem)} = {latex(b, problem)}" for a, b in found.demands]
                    asked += [
                        f"{latex(u.call.func(u.start[0]), problem)} = {latex(u.start[1])}"
                        for u in found.unknowns
                        if any(side.has(sp.Derivative) for pair in found.demands for side in pair)
                    ]
                    yield Step(
                        "The equation and the data then ask for this.",
                        _GAP.join(asked),
                        afterwards=True,
                    )
                series = _GAP.join(_series(unknown, problem) for unknown in found.unknowns)
                whole = all(unknown.is_polynomial for unknown in found.unknowns)
                how = (
                    "The search computes this, term by term."
                    if whole
                    else "The search computes a series term by term, and recognises it."
                )
                yield Step(how, series + _GAP + r"\text{so}\ \ " + answer)


def _series(unknown: Unknown, problem: Problem) -> str:
    name, value = latex(unknown.call, problem), latex(unknown.value, problem)
    if unknown.is_polynomial:
        return f"{name} = {value}"
    terms = " + ".join(latex(term, problem) for term in unknown.terms).replace("+ -", "- ")
    return rf"{name} = {terms} + \cdots = {value}"
