"""Reads the literal R expressions that hubs put in config. Nothing is evaluated."""

import ast
import re
from typing import Any, NamedTuple

_UNIT_DAYS = {"days": 1, "ddays": 1, "weeks": 7, "dweeks": 7}
_CONSTANTS = {"TRUE": True, "FALSE": False, "NULL": None}
_R_ONLY_SYNTAX = re.compile(r"""("[^"]*"|'[^']*')|\b(?:lubridate|base)::|(?<=\d)L\b""")


class Days(NamedTuple):
    number: int


def read(text: str) -> Any:
    """Strings, numbers, `c()`, `list()` and spans of days or weeks. Raises `ValueError`."""
    # Without namespaces and integer suffixes, such literals are also valid Python syntax.
    source = _R_ONLY_SYNTAX.sub(lambda match: match[1] or "", text.strip())
    try:
        return _value(ast.parse(source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise ValueError(text) from error


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=str() | int() | float() as value):
            return value
        case ast.Name(id=name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
            return -value
        case ast.Call(func=ast.Name(id="c" | "list"), args=items, keywords=[]):
            return [_value(item) for item in items]
        case ast.Call(func=ast.Name(id="c" | "list"), args=[], keywords=named):
            return {item.arg: _value(item.value) for item in named}
        case ast.Call(func=ast.Name(id=unit), args=items, keywords=named) if unit in _UNIT_DAYS:
            counts = [_value(item) for item in (*items, *(item.value for item in named))] or [1]
            if len(counts) == 1 and isinstance(counts[0], int):
                return Days(counts[0] * _UNIT_DAYS[unit])
    raise ValueError(ast.unparse(node))
