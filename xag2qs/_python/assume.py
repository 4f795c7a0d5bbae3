"""`assume`: a promise in the user's own words."""

from __future__ import annotations

import ast
import linecache
import sys
from functools import lru_cache
from itertools import islice
from types import CodeType

from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE
from xag2qs._python.path_proofs import path_conditions
from xag2qs._python.promising import promise
from xag2qs._python.word import truth, value_of


def assume(condition: object) -> None:
    """Promise that `condition` holds wherever this line is reached. It costs no AND.

    Other inputs may give any result. `verify` names the promise, a search never marks an input
    that breaks it, and later conversions may rely on it, as in `assume(a >= b); UInt[8](a - b)`.

    Raises `UsageError` if `condition` is false on plain values. Tracing refuses promises that
    no input is left to keep.
    """
    bit = truth(condition)
    if bit is True:
        return
    caller = sys._getframe(1)
    code = caller.f_code
    text = _argument_text(code, caller.f_lasti, "".join(linecache.getlines(code.co_filename)))
    literal = value_of(bit).bits[0]
    # In a traced branch, a false condition promises that the branch is not taken.
    if literal == FALSE and not path_conditions():
        raise UsageError(f"the assumption `{text}` is false")
    promise(literal, text)


@lru_cache(maxsize=256)
def _argument_text(code: CodeType, offset: int, source: str) -> str:
    """The argument of the call at this offset in `code`."""
    _, line, _, column = next(islice(code.co_positions(), offset // 2, None))
    argument = _arguments(source).get((line, column))
    if argument is None:
        return "the condition of assume"
    written = ast.get_source_segment(source, argument)
    return written if written and "\n" not in written else ast.unparse(argument)


@lru_cache(maxsize=4)
def _arguments(source: str) -> dict[tuple[int | None, int | None], ast.expr]:
    """The first argument of each call, by the line and the column at which the call ends."""
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:
        return {}
    calls = (node for node in nodes if isinstance(node, ast.Call) and node.args)
    return {(call.end_lineno, call.end_col_offset): call.args[0] for call in calls}
