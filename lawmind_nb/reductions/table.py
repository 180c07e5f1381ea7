"""The reductions, in the order in which they are tried."""

from collections.abc import Sequence

from lawmind_nb.model import Problem
from lawmind_nb.reductions.between import Between
from lawmind_nb.reductions.carried import CarriedProfile
from lawmind_nb.reductions.data import BriefBoundary, BriefData, Data
from lawmind_nb.reductions.empty_tree import EmptyTree
from lawmind_nb.reductions.modes.reduction import Modes
from lawmind_nb.reductions.reduction import Reduction
from lawmind_nb.reductions.sides import Sides
from lawmind_nb.reductions.smoothing import Smoothing
from lawmind_nb.reductions.superposition import Superposition
from lawmind_nb.reductions.symbols import Symbols
from lawmind_nb.reductions.travelling import TravellingProfile

Table = Sequence[type[Reduction]]

TABLE: Table = (
    Sides,
    Modes,
    CarriedProfile,
    Smoothing,
    TravellingProfile,
    Superposition,
    BriefData,
    EmptyTree,
    BriefBoundary,
    Symbols,
    Between,
    Data,
)


def reductions_for(problem: Problem, table: Table) -> list[Reduction]:
    """Those that apply: the likely ones in the table's order, and then the others."""
    found = [reduction for kind in table if (reduction := kind(problem)).applies()]
    return sorted(found, key=lambda reduction: not reduction.likely())
