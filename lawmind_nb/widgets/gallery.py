"""Problems to choose from: some classics, and the paper's benchmark."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from lawmind_nb.benchmark import CATEGORIES, rows

CLASSICS = "Classics"


@dataclass(frozen=True, eq=False)
class Entry:
    title: str
    category: str
    equations: list[str]
    conditions: list[str]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        if self.category == CLASSICS:
            return self.title
        stated = f"{self.title}.  {self.equations[0]},   {self.conditions[0]}"
        return stated.replace("**", "^").replace("*", " ")


@cache
def entries() -> tuple[Entry, ...]:
    stored = json.loads((files(__package__) / "classics.json").read_text(encoding="utf-8"))
    classics = (Entry(category=CLASSICS, **entry) for entry in stored["problems"])
    benchmark = (
        Entry(str(int(row.id)), CATEGORIES[row.category], **row.statement(), options=row.options)
        for row in rows()
    )
    return (*classics, *benchmark)


def categories() -> list[str]:
    return [CLASSICS, *CATEGORIES.values()]


def matching(category: str, wanted: str) -> list[Entry]:
    """The entries that hold every word. A number alone is a row of the benchmark."""
    found = [entry for entry in entries() if category in ("", entry.category)]
    if wanted.strip().isdecimal():
        return [entry for entry in found if entry.title.startswith(wanted.strip().lstrip("0"))]
    words = [_bare(word) for word in wanted.split()]
    return [entry for entry in found if all(word in _haystack(entry) for word in words)]


def _haystack(entry: Entry) -> str:
    return _bare("|".join((entry.title, entry.category, *entry.equations, *entry.conditions)))


def _bare(text: str) -> str:
    return re.sub(r"[\s*]", "", text.replace("**", "^")).casefold()
