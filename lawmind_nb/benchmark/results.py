"""Result files: JSON Lines, a header and then one record for each problem as it finishes."""

import json
import os
from pathlib import Path
from typing import Any, get_args

from lawmind_nb.core.events import Status
from lawmind_nb.model import ProblemError
from lawmind_nb.notation import read_text
from lawmind_nb.notation.saving import write_atomically
from lawmind_nb.trace.file import check_header

FORMAT = "lawmind-results"
VERSION = 1
STATUSES = (*get_args(Status), "refused")

Record = dict[str, Any]


def read_results(path: str | os.PathLike[str]) -> list[Record]:
    """The records in a file. A last line that a crash cut short is left out."""
    *whole, last = read_text(path).split("\n")
    lines = {n: line for n, line in enumerate((*whole, last), start=1) if line.strip()}
    records = []
    for number, line in lines.items():
        try:
            content = json.loads(line)
        except (RecursionError, ValueError):
            content = None
        if number == min(lines):
            check_header(content, os.fspath(path), FORMAT, VERSION)
        elif _is_record(content):
            records.append(content)
        elif content is not None or number <= len(whole):
            raise ProblemError(f"{path}, line {number}: this is not a result. Delete the line.")
    return records


def start_results(path: str | os.PathLike[str]) -> list[Record]:
    """Make the file ready for `append_result`, and return what it already holds."""
    records = read_results(path) if Path(path).is_file() else []
    # Written anew, so that what is appended meets neither a torn line nor another encoding.
    header = {"format": FORMAT, "version": VERSION}
    write_atomically(path, "".join(json.dumps(line) + "\n" for line in (header, *records)))
    return records


def append_result(path: str | os.PathLike[str], record: Record) -> None:
    with open(path, "a", encoding="utf-8", newline="\n") as file:
        file.write(json.dumps(record) + "\n")
        file.flush()
        if Path(path).is_file():
            os.fsync(file.fileno())


def has_failed(record: Record) -> bool:
    """The first release called these "not found"."""
    crashed = record["reason"].startswith(("The worker process", "The search broke down"))
    return bool(crashed or record["status"] == "failed")


def _is_record(content: Any) -> bool:
    return (
        isinstance(content, dict)
        and all(isinstance(content.get(key), str) for key in ("id", "key", "group", "reason"))
        and content.get("status") in STATUSES
        and type(content.get("seconds")) in (int, float)
        and 0 <= content["seconds"] < 1e300
        and isinstance(content.get("constants", {}), dict)
        and isinstance(content.get("assumptions", []), list)
        and isinstance(content.get("solution"), dict) == (content["status"] == "solved")
    )
