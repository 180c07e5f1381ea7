"""Problem files: JSON with one problem or a list, in whichever Unicode encoding."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

from lawmind_nb.model import Problem, ProblemError
from lawmind_nb.notation import limits
from lawmind_nb.notation.inputs import check_keys
from lawmind_nb.notation.reading import KEYS
from lawmind_nb.notation.spans import shorten, whole

FORMAT = "lawmind-problems"
VERSION = 1
_LABELS = ("id", "title", "group", "note", "source")


@dataclass(frozen=True)
class Entry:
    """One entry of a problem file: its problem, or why it could not be read."""

    id: str  # unique in the file; the entry's number unless it gives one
    problem: Problem | None
    error: ProblemError | None = None
    title: str = ""
    group: str = ""


def read_problem_file(path: str | PathLike[str]) -> list[Entry]:
    """Every entry, in order. Only a file that is unreadable as a whole raises `ProblemError`."""
    entries: dict[str, Entry] = {}
    for number, item in enumerate(_items(_load(path), shorten(Path(path).name)), start=1):
        labels = item if isinstance(item, dict) else {}
        name, title, group = (_label(labels.get(key)) for key in _LABELS[:3])
        name = name or str(number)
        while name in entries:
            name += f" (entry {number})"
        try:
            entries[name] = Entry(name, _problem(item), None, title, group)
        except ProblemError as error:
            entries[name] = Entry(name, None, error, title, group)
    return list(entries.values())


def read_text(path: str | PathLike[str]) -> str:
    """A file's text, from UTF-8, UTF-16 or UTF-32, with Unix line ends and no byte-order mark."""
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise ProblemError(f"{path} is too large: the limit is {limits.FILE_BYTES >> 20} MB.")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page does not say which it is, and µ in one is another letter in the next.
        line = data.count(b"\n", 0, error.start) + 1
        raise ProblemError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02X} is not valid "
            f"{encoding.upper().removesuffix('-SIG')}. Save the file as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


class _Object(dict[str, Any]):
    """A JSON object that remembers a repeated key, whose first value would be lost in silence."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.repeated: str | None = None
        for key, value in pairs:
            if key in self:
                self.repeated = key
            self[key] = value


def _load(path: str | PathLike[str]) -> Any:
    text, name = read_text(path), shorten(Path(path).name)
    if not text.strip():
        raise ProblemError(f"{name} is empty.")
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_Object)
    except json.JSONDecodeError as error:
        hint = " In JSON a backslash is written twice." if "escape" in error.msg else ""
        place = whole(name, text).at(error.pos, error.pos + 1)
        raise place.error(f"this is not JSON ({error.msg}).{hint}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise ProblemError(f"{name} is nested too deeply or holds too large a number.") from None


def _items(content: Any, name: str) -> list[Any]:
    if isinstance(content, dict) and (
        content.keys() & {"format", "version", "problems"}
        or get_close_matches("problems", content.keys() - {"problem"}, cutoff=0.8)
    ):
        _check_repeats(content)
        if content.pop("format", FORMAT) != FORMAT:
            raise ProblemError(f'{name} is not a problem file: its "format" is not "{FORMAT}".')
        if (version := content.pop("version", VERSION)) not in (VERSION, str(VERSION)):
            raise ProblemError(
                f"{name} has format version {shorten(str(version))}, and this release reads "
                f"version {VERSION}. Upgrade lawmind-nb."
            )
        if not content.keys() & {"equations", "problem"}:
            check_keys(content, ("problems", *_LABELS))
            content = content.get("problems")
    items = [content] if isinstance(content, dict) else content
    if not isinstance(items, list) or not items:
        raise ProblemError(f'{name} holds no problem. Give an object with "equations", or a list.')
    return items


def _problem(item: Any) -> Problem:
    if not isinstance(item, dict):
        raise ProblemError('An entry must be an object with "equations" and "conditions".')
    _check_repeats(item)
    if "problem" not in item:
        check_keys(item, (*KEYS, *_LABELS, "problem"))
        return Problem.from_dict(_without(item, _LABELS))
    # Any other key is the author's own, unless it is a part of the problem that would be lost.
    for key in item:
        if get_close_matches(key, ("equations", "conditions", "parameters"), cutoff=0.8):
            raise ProblemError(f'The key "{shorten(key)}" belongs inside "problem".')
    return Problem.from_dict(item["problem"])


def _check_repeats(item: dict[str, Any]) -> None:
    inner = item.get("problem", item)
    for value in (item, inner, inner.get("parameters") if isinstance(inner, dict) else None):
        if isinstance(value, _Object) and value.repeated is not None:
            raise ProblemError(f'The key "{shorten(value.repeated)}" is given twice.')


def _without(item: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    return {key: value for key, value in item.items() if key not in keys}


def _label(value: Any) -> str:
    return shorten(str(value), 200) if isinstance(value, str | int | Decimal) else ""
