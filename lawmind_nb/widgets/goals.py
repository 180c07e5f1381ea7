"""Which goal a step speaks of."""

from lawmind_nb.drawing.latex import problem_line
from lawmind_nb.drawing.narration import goal_name, goal_place
from lawmind_nb.trace.timeline import Frame
from lawmind_nb.widgets.formulas import formula


def goal_tag(frame: Frame) -> str:
    name, kind = goal_name(frame), "subgoal" if frame.goals else "whole"
    return name and f'<b class="law-tag law-{kind}">{name}</b> '


def goal_statement(frame: Frame) -> str:
    """The problem in hand, typeset. A sub-problem is set apart from the user's own."""
    stated = formula(problem_line(frame.problem), largest=1.3, display=False)
    if not frame.goals:
        return stated
    label = f"<div>{goal_tag(frame)}<small>{goal_place(frame)}</small></div>"
    return f'<div class="law-goal">{label}{stated}</div>'
