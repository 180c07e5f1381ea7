"""The page on what works stays true."""

import re
from pathlib import Path

import pytest

from lawmind_nb.core.options import Options
from lawmind_nb.discover import discover
from lawmind_nb.model import Problem

PAGE = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
EXAMPLES = [
    pytest.param(equations, conditions, status, id=kind)
    for part, status in zip(PAGE.split("## Out of reach"), ("solved", "not found"), strict=True)
    for kind, equations, conditions in re.findall(
        r"^\| (.*) \| `(.*)` \| (?:`(.*)`|none) \|$", part, re.M
    )
]


def test_every_row_of_the_tables_is_picked_up():
    assert len(EXAMPLES) == PAGE.count("\n| ") - 2


@pytest.mark.parametrize(("equations", "conditions", "status"), EXAMPLES)
def test_example_ends_as_the_page_says(equations, conditions, status):
    problem = Problem.parse(equations.split(";"), [*filter(None, conditions.split(";"))])
    *_, stopped = discover(problem, Options())
    assert stopped.status == status
