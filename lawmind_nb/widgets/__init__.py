"""The live explorer, and its panels. Each panel is a view of a trace, and can stand alone."""

from lawmind_nb.widgets.controls import Controls
from lawmind_nb.widgets.explorer import Explorer, explore
from lawmind_nb.widgets.movie import Movie, animate
from lawmind_nb.widgets.outline import OutlinePanel
from lawmind_nb.widgets.panel import Panel
from lawmind_nb.widgets.playback import Playback
from lawmind_nb.widgets.pool import PoolPanel
from lawmind_nb.widgets.problem import ProblemPanel
from lawmind_nb.widgets.sentence import SentencePanel
from lawmind_nb.widgets.solution import SolutionPanel
from lawmind_nb.widgets.stages import StagesPanel
from lawmind_nb.widgets.terminals import TerminalsPanel
from lawmind_nb.widgets.tree import TreePanel
from lawmind_nb.widgets.verification import VerificationPanel

__all__ = [
    "Controls",
    "Explorer",
    "Movie",
    "OutlinePanel",
    "Panel",
    "Playback",
    "PoolPanel",
    "ProblemPanel",
    "SentencePanel",
    "SolutionPanel",
    "StagesPanel",
    "TerminalsPanel",
    "TreePanel",
    "VerificationPanel",
    "animate",
    "explore",
]
