"""Places in a user's text, and errors that point at them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lawmind_nb.model import ProblemError

_CONTEXT = 45  # characters shown on either side of the place


@dataclass(frozen=True)
class Span:
    """``text[start:end]``, in the text that messages call `label`, such as "Equation 1"."""

    label: str
    text: str
    start: int
    end: int

    def __str__(self) -> str:
        return shorten(self.text[self.start : self.end])

    def at(self, start: int, end: int) -> "Span":
        return Span(self.label, self.text, start, end)

    def to(self, last: "Span") -> "Span":
        return self.at(self.start, last.end)

    def error(self, cause: str) -> ProblemError:
        line_start = self.text.rfind("\n", 0, self.start) + 1
        line_end = self.text.find("\n", self.start)
        line_end = len(self.text) if line_end < 0 else line_end
        first = max(line_start, self.start - _CONTEXT)
        last = min(line_end, self.start + _CONTEXT)
        before = ("…" if first > line_start else "") + self.text[first : self.start]
        after = self.text[self.start : last] + ("…" if last < line_end else "")
        marks = "^" * max(1, min(self.end, last) - self.start)
        place = f"column {self.start - line_start + 1}"
        if "\n" in self.text.strip():
            line = self.text.count("\n", 0, self.start) + 1
            place = f"line {line}, {place}"
        error = ProblemError(
            f"{self.label}, {place}: {cause}\n"
            f"    {_printable(before + after)}\n    {' ' * len(before)}{marks}"
        )
        error.placed = True
        return error

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Point any failure inside the block at this span."""
        try:
            yield
        except ProblemError as error:
            if error.placed:
                raise
            raise self.error(str(error)) from None
        except RecursionError:
            raise self.error("this is nested too deeply.") from None
        except Exception as error:
            # SymPy has no one exception for arguments that make no sense.
            raise self.error(f"this has no meaning here ({shorten(str(error))}).") from error


def whole(label: str, text: str) -> Span:
    return Span(label, text, 0, len(text))


def split_outside_brackets(text: str, marks: str = ",") -> list[str]:
    """The parts between the marks, but for blank ones."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if depth <= 0 and letter in marks:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts if part.strip()]


def shorten(text: str, length: int = 60) -> str:
    """Text fit to quote in a message."""
    text = _printable(text[: 4 * length]).strip()
    return text if len(text) <= length else text[: length - 1] + "…"


def _printable(text: str) -> str:
    """Control characters could rewrite a terminal, and lone surrogates cannot be printed."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
