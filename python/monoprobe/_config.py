"""Writes the values of a config as TOML, so that the library reads them as it reads a file."""

import os
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from . import _native
from ._messages import error, shown

# TOML's integers have 64 bits. A greater one is written as text, which is read as a formula.
TOML_INTEGERS = range(-(2**63), 2**63)

# No key lies deeper than this, so a deeper value is a mistake, such as a list that holds itself.
MAX_DEPTH = 20


def document(config: Mapping[str, Any]) -> str:
    """The text of a config."""
    return _native.toml_document(plain(config, "config"))


def assignments(values: Mapping[str, Any], name: str) -> list[str]:
    """The command line's `KEY=VALUE` for each key of the argument `name`."""
    if not isinstance(values, Mapping):
        raise error(f"{name} cannot be {shown(values)}", 'give a dict, as in {"trials": 100}')
    return [f"{key}={_native.toml_value(value)}" for key, value in plain(values, name).items()]


def plain(value: Any, place: str, depth: int = 0) -> Any:
    """A value made of only dicts, lists, booleans, numbers and text. `place` is for errors."""
    if depth > MAX_DEPTH:
        raise error(f"{place} is nested too deeply", "does it hold itself?")
    if isinstance(value, np.floating):
        # By way of its digits, float32's 0.1 stays 0.1.
        return float(str(value))
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | float):
        return value
    if isinstance(value, int):
        return int(value) if int(value) in TOML_INTEGERS else str(value)
    if isinstance(value, str | os.PathLike | Fraction | Decimal):
        return checked_text(value, place)
    if isinstance(value, Mapping):
        table = {}
        for key, item in value.items():
            if not isinstance(key, str):
                raise error(f"{place} has the key {shown(key)}", "a key must be text")
            table[checked_text(key, place)] = plain(item, f"{place}[{key!r}]", depth + 1)
        return table
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        value = list(array) if array.ndim > 0 else array[()]
        return plain(value, place, depth + 1)
    if isinstance(value, list | tuple | range):
        return [plain(item, f"{place}[{i}]", depth + 1) for i, item in enumerate(value)]
    raise error(f"{place} cannot be {shown(value)}", advice(value))


def checked_text(value: str | os.PathLike[Any] | Fraction | Decimal, place: str) -> str:
    text = os.fsdecode(value) if isinstance(value, str | os.PathLike) else str(value)
    try:
        text.encode()
    except UnicodeEncodeError:
        raise error(f"{place} is not Unicode text: {text!r}", "rename it") from None
    return text


def advice(value: object) -> str:
    if value is None:
        return "leave the key out"
    if callable(value):
        return "write the function's name here, and pass the function in algorithms=[…]"
    return "a config holds numbers, text, booleans, lists and dicts"
