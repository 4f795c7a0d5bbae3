"""Early returns that the QDK cannot compile, as assignments under a flag.

The QDK ends a loop at a `return`, after which it knows no index. A function is pure, so it may as
well run on, and keep its first result. It may then fail where it did not, which the caller tests.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import count
from typing import Final

_DEFAULTS: Final = {"Int": "0", "Bool": "false"}
_SEARCH: Final = re.compile(r"(?<![\w.])(?:Std\.Arrays\.)?(Any|All)\(")
_MARKS: Final = re.compile(r"[{}();\[\]]")


def without_searches(code: str, defined: Collection[str]) -> str:
    """`Any` and `All` of the standard library return early too, and `Fold` does not."""
    for match in reversed(list(_SEARCH.finditer(code))):
        if match[1] not in defined:
            end = _end(code, match.end(), "")
            fold = "a or b, false" if match[1] == "Any" else "a and b, true"
            test = (
                f"Std.Arrays.Fold((a, b) -> {fold}, Std.Arrays.Mapped({code[match.end() : end]}))"
            )
            code = code[: match.start()] + test + code[end + 1 :]
    return code


def without_returns(code: str, start: int, result: str) -> str:
    """`code`, in which the body that begins at `start` has no `return`, if its `result` allows."""
    end = _end(code, start, "")
    body, numbers = code[start:end], count()
    if "[" in result or not set(re.findall(r"\w+", result)) <= set(_DEFAULTS):
        return code
    names = re.sub(r"\w+", lambda _: f"xag2qsResult{next(numbers)}", result)

    def assignment(value: str) -> str:
        return f"if not xag2qsDone {{ set {names} = {value}; set xag2qsDone = true; }}"

    if not (returns := list(re.finditer(r"\breturn\b", body))):
        return code
    ends_in_statement = body.rstrip(" \t\n}").endswith(";")
    for match in reversed(returns):
        stop = _end(body, match.end(), ";")
        body = body[: match.start()] + assignment(body[match.end() : stop]) + body[stop:]
    if not ends_in_statement:
        body = f"let xag2qsLast = {{ {body} }}; {assignment('xag2qsLast')}"
    defaults = re.sub(r"\w+", lambda match: _DEFAULTS[match[0]], result)
    opening = f"mutable xag2qsDone = false; mutable {names} = {defaults};"
    return f"{code[:start]}{opening} {body}; {names} {code[end:]}"


def _end(code: str, start: int, separator: str) -> int:
    """Where the bracket around `start` closes, or a separator within it comes."""
    depth = 0
    for mark in _MARKS.finditer(code, start):
        depth += (mark[0] in "{([") - (mark[0] in "})]")
        if depth < 0 or (mark[0] == separator and not depth):
            return mark.start()
    return len(code)
