"""Checks on the options that users pass."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral

from qbmpv.reductions._errors import InputError
from qbmpv.reductions._text import plain


def whole_number(value: object, what: str, *, least: int = 1) -> int:
    """The value as an int, if it is a whole number that is large enough."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number from {least} up, not {plain(repr(value))}")
    return int(value)


def one_of(value: object, choices: Collection[str], what: str) -> str:
    """The value, if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        *others, last = choices
        listed = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{what} must be {listed}, not {plain(repr(value))}")
    return value
