"""The messages between a parent and its own worker. Nothing here is ever read from a file.

The worker runs a job in turns. It sends each item as it is made, so none is lost when the next
step gets stuck, and after a turn it waits until the parent has used them all.
"""

import io
import os
import pickle
import struct
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import IntEnum
from functools import cache
from typing import IO, Any

_HEADER = struct.Struct("<BQ")
GREETING = b"\0lawmind worker\0"  # what comes before it was printed as Python started


class Kind(IntEnum):
    JOB = 0  # to the worker: a generator function and its arguments
    RESUME = 1  # to the worker: take another turn
    READY = 2  # the imports are done; carries the process id
    ITEM = 3
    PAUSED = 4  # the turn is over
    DONE = 5
    RAISED = 6
    GONE = 7  # the process has ended


def send(pipe: IO[bytes], kind: Kind, payload: bytes = b"") -> None:
    rest = memoryview(_HEADER.pack(kind, len(payload)) + payload)
    while rest:
        rest = rest[os.write(pipe.fileno(), rest) :]


def await_greeting(pipe: IO[bytes]) -> None:
    seen = b""
    while seen != GREETING and (byte := os.read(pipe.fileno(), 1)):
        seen = (seen + byte)[-len(GREETING) :]


def receive(pipe: IO[bytes]) -> Iterator[tuple[Kind, bytes]]:
    """Messages until the pipe closes. One read takes in all that have piled up."""
    pending = bytearray()
    while chunk := os.read(pipe.fileno(), 1 << 16):
        pending += chunk
        while len(pending) >= _HEADER.size:
            kind, length = _HEADER.unpack_from(pending)
            end = _HEADER.size + length
            if len(pending) < end:
                break
            yield Kind(kind), bytes(pending[_HEADER.size : end])
            del pending[:end]


class Packer(pickle.Pickler):
    """Packs immutable objects for one `Unpacker`. What they share is sent only once."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer, pickle.HIGHEST_PROTOCOL)

    def pack(self, item: object) -> bytes:
        self._buffer.seek(0)
        self._buffer.truncate()
        self.dump(item)
        return self._buffer.getvalue()

    def reducer_override(self, item: Any) -> Any:
        kind: type = type(item)
        if _evaluates(kind):
            return _as_it_was, (kind, item.args)
        if (names := _field_names(kind)) is not None:
            # Leaves out cached properties, such as the expression of every node of a tree.
            return kind, tuple(getattr(item, name) for name in names)
        return NotImplemented


class Unpacker:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._unpickler = pickle.Unpickler(self._buffer)

    def unpack(self, payload: bytes) -> Any:
        self._buffer.seek(0)
        self._buffer.truncate()
        self._buffer.write(payload)
        self._buffer.seek(0)
        return self._unpickler.load()


@cache
def _evaluates(kind: type) -> bool:
    """Whether plain unpickling would do algebra, which is slow and can change the expression."""
    import sympy as sp

    return issubclass(kind, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel)


def _as_it_was(kind: type, arguments: tuple[Any, ...]) -> Any:
    return kind(*arguments, evaluate=False)


@cache
def _field_names(kind: type) -> tuple[str, ...] | None:
    if is_dataclass(kind) and all(field.init and not field.kw_only for field in fields(kind)):
        return tuple(field.name for field in fields(kind))
    return None
