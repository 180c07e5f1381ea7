"""The result card: how the problem was read, and what is proved about it.

Styles are inline and colours come from the theme, since JupyterLab strips ``<style>`` from the
output of a notebook that is not yet trusted.
"""

from collections.abc import Iterable

from lawmind_nb.drawing.latex import latex, solution_latex, values_latex
from lawmind_nb.drawing.markup import math, text
from lawmind_nb.problem import Problem, Relation, Values, relation_latex
from lawmind_nb.search.events import Accepted, Stopped

_HEADLINES = {
    "solved": ("✓ Solved and proved", "#2e9e4f"),
    "unproved": ("? Found, but not proved", "#e07b00"),
    "not found": ("✗ No closed form found", "#d9534f"),
    "timeout": ("✗ Out of time", "#e07b00"),
}
_MUTED = "color:var(--jp-content-font-color2,#616161)"
# A formula cannot wrap, so a long one scrolls. The padding keeps its tall brackets in view.
_SCROLLS = "overflow-x:auto;overflow-y:hidden;padding:0.2em 0"


def card_html(problem: Problem, stopped: Stopped, seconds: float | None = None) -> str:
    headline, accent = _HEADLINES[stopped.status]
    if seconds is not None:
        headline += f' <span style="font-weight:normal;{_MUTED}">· {seconds:.2f} s</span>'
    reading = [
        (_plural("Equation", problem.equations), _relations(problem, problem.equations)),
        (_plural("Condition", problem.conditions), _relations(problem, problem.conditions)),
    ]
    if stopped.solution is None:
        answer, facts = "", _shortfall(problem, stopped)
    else:
        lines = "".join(
            f'<div style="{_SCROLLS}">{math(line, display=True)}</div>'
            for line in solution_latex(problem, stopped.solution)
        )
        answer = f'<div style="font-size:1.35em;margin:0.4em 0">{lines}</div>'
        facts = _facts(problem, stopped)
    return (
        '<div class="lawmind-card" style="box-sizing:border-box;max-width:60em;padding:0.6em 1em;'
        "line-height:1.45;color:var(--jp-content-font-color1,#1a1a1a);border-radius:4px;"
        f'border:1px solid var(--jp-border-color2,#ccc);border-left:5px solid {accent}">'
        f'<div style="font-weight:bold">{headline}</div>{answer}{_rows(reading + facts)}</div>'
    )


def _facts(problem: Problem, stopped: Stopped) -> list[tuple[str, str]]:
    holds = (
        "The conditions hold exactly" if problem.conditions[1:] else "The condition holds exactly"
    )
    if stopped.conditions_hold == "at reference values":
        holds = holds.replace("exactly", f"at the reference values {_values(problem.parameters)}")
    if stopped.constants:
        holds += f", when {_values(stopped.constants)}"
    equation = "The equations hold" if problem.equations[1:] else "The equation holds"
    facts = [("Proved", f"{equation} identically. {holds}.")]
    if stopped.constants:
        names = ", ".join(math(latex(symbol)) for symbol, _ in stopped.constants)
        facts.append((_plural("Free constant", stopped.constants), names))
    if stopped.assumptions:
        facts.append(("Assuming", ", ".join(math(latex(a, problem)) for a in stopped.assumptions)))
    others = (
        "Possible: the conditions given are too few to single this one out."
        if stopped.others_possible
        else "None expected: there are as many conditions as the problem calls for. "
        "Uniqueness is not proved."
    )
    return [*facts, ("Other solutions", others)]


def _shortfall(problem: Problem, stopped: Stopped) -> list[tuple[str, str]]:
    last = stopped.last_verified
    reached = _stage(problem, last) if last else "None."
    return [("Reason", text(stopped.reason)), ("Last verified stage", reached)]


def _stage(problem: Problem, stage: Accepted) -> str:
    if stage.whole:
        lines, scope = solution_latex(problem, stage.solution), ""
    else:
        lines = [latex(part, problem) for part in stage.solution]
        scope = " for a part or a variant of the problem"
    if stage.held:
        scope += f" only at {_values(stage.held)}"
    formulas = "<br>".join(math(line, display=True) for line in lines)
    return f"{formulas}<br>Stage {stage.stage}, verified{scope}."


def _rows(rows: Iterable[tuple[str, str]]) -> str:
    return "".join(
        '<div style="display:flex;align-items:baseline">'
        f'<div style="width:8.5em;min-width:8.5em;{_MUTED}">{label}</div>'
        f'<div style="min-width:0;flex:1;{_SCROLLS}">{value}</div></div>'
        for label, value in rows
    )


def _relations(problem: Problem, relations: Iterable[Relation]) -> str:
    return "".join(
        f'<div style="padding:0.1em 0">{math(relation_latex(problem, r), display=True)}</div>'
        for r in relations
    )


def _values(values: Values) -> str:
    return ", ".join(math(values_latex((pair,))) for pair in values)


def _plural(noun: str, items: tuple[object, ...]) -> str:
    return noun + "s" * (len(items) > 1)
