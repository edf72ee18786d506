"""Errors, warnings and notes, worded as the command line words them."""

import operator
import os
import reprlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any

from ._native import Error

PACKAGE_FOLDER = os.path.dirname(__file__)

# Seeds and counts are unsigned integers of 64 bits.
MAX_COUNT = 2**64 - 1


def error(cause: str, fix: str) -> Error:
    return Error(f"{cause}\n  help: {fix}")


def shown(value: object) -> str:
    """A value as a message quotes it: short, and a NumPy scalar as a plain number."""
    item: Any = value
    if getattr(item, "shape", None) == () and hasattr(item, "item"):
        item = item.item()
    return reprlib.repr(item)


def checked_count(value: Any, name: str) -> int:
    """The value of an argument that must be a whole number of at least 0."""
    try:
        count = operator.index(value)
    except TypeError:
        count = -1
    if not 0 <= count <= MAX_COUNT:
        raise error(f"{name} cannot be {shown(value)}", "give an integer from 0 to 2^64 - 1")
    return count


def checked_path(value: Any, name: str) -> str:
    """The value of an argument that must be a path."""
    if not isinstance(value, str | bytes | os.PathLike) or not os.fspath(value):
        raise error(f"{name} cannot be {shown(value)}", "give a path")
    return os.fsdecode(value)


def warn(texts: Iterable[str]) -> None:
    """Issues warnings that point at the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(PACKAGE_FOLDER + os.sep):
        frame = frame.f_back
        level += 1
    for text in texts:
        warnings.warn(text, stacklevel=level)


def add_note(exception: BaseException, note: str) -> None:
    """Adds a line below the exception's message."""
    if sys.version_info >= (3, 11):
        exception.add_note(note)
    else:
        # Test runners and IPython know `__notes__`, but this Python does not print them itself.
        exception.__dict__.setdefault("__notes__", []).append(note)
        print(note, file=sys.stderr)
