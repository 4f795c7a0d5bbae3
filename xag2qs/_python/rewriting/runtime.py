"""What rewritten code calls, and how a user's function comes to be rewritten.

While a trace runs, each function that it can reach has its code swapped. So the branches in
operators, properties and callbacks are seen too, although Python itself calls those.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial, reduce
from itertools import accumulate, starmap
from types import BuiltinMethodType, FunctionType, MethodType, ModuleType, NoneType
from typing import Any, Final, TypeVar

from xag2qs._python.blame import is_users_module
from xag2qs._python.branches.aliases import changing
from xag2qs._python.branches.builtins import filtered, keeps, length, replacement
from xag2qs._python.branches.contents import (
    contents_of,
    globals_of,
    is_atomic,
    is_record,
    is_users_function,
    names_in,
)
from xag2qs._python.branches.effects import library_call, looped, storing
from xag2qs._python.branches.frame import Frame
from xag2qs._python.branches.handlers import Handler, Managed, caught
from xag2qs._python.branches.indexing import Items, item
from xag2qs._python.branches.merging import Unmerged
from xag2qs._python.branches.operators import (
    asserted,
    both,
    chain,
    choose,
    compare,
    either,
    goes_on,
    is_traced,
    negation,
)
from xag2qs._python.branches.sets import added, set_of
from xag2qs._python.branches.texts import is_printer, printing, raised, text
from xag2qs._python.conversions import converting, declared, with_fields
from xag2qs._python.rewriting.source import rewritten
from xag2qs._python.session import Session, current_session
from xag2qs._python.word import truth

__all__ = [
    "Frame",
    "Handler",
    "Items",
    "Managed",
    "added",
    "adopt",
    "asserted",
    "assign",
    "both",
    "builtin",
    "callee",
    "caught",
    "chain",
    "changing",
    "choose",
    "compare",
    "consumer",
    "declared",
    "either",
    "filtered",
    "goes_on",
    "item",
    "keeps",
    "looped",
    "negation",
    "printed",
    "raised",
    "set_of",
    "step",
    "storing",
    "text",
    "truth",
    "with_fields",
]

_Object = TypeVar("_Object")
_WIDTH_READERS: Final = frozenset(("add_with_carry", "concat", "rotate_left", "rotate_right"))


def callee(function: Any) -> Any:
    """What to call in place of `function`."""
    session = current_session()
    if session is None:
        return function
    run = session.run
    run.steps += 1
    known = session.callees.get(id(function))
    if known is None:
        known = function, _resolved(session, function)
        # A bound method is made anew for each call.
        if isinstance(getattr(function, "__self__", None), ModuleType | NoneType):
            session.callees[id(function)] = known
    return function if run.on_ints and _is_pythons(function) else known[1]


def _resolved(session: Session, function: Any) -> Any:
    if isinstance(function, BuiltinMethodType):
        if function is reduce:
            return partial(_mapping, library_call(function, function))
        return library_call(function, replacement(function))
    adopt(function.__func__ if isinstance(function, MethodType) else function)
    if isinstance(function, MethodType) and _is_users(function.__func__):
        return MethodType(callee(function.__func__), function.__self__)
    if _is_users(function):
        return converting(function)
    if isinstance(function, partial):
        return lambda *args, **options: callee(function.func)(
            *function.args, *args, **function.keywords | options
        )
    if function is map or function is filter or function is starmap:
        return partial(_mapping, library_call(function, function))
    if function is accumulate:
        return lambda items, func=None, **options: accumulate(
            looped(items), func and callee(func), **options
        )
    if hasattr(type(function), "cache_info"):
        return partial(_cached, function)
    return library_call(function, replacement(function))


def _is_pythons(function: Any) -> bool:
    """Whether a check on ints calls it as it is, and so owes nothing to our replacements."""
    if function is reduce or function is map:
        return False  # They may call a helper, whose annotations give widths.
    return isinstance(function, BuiltinMethodType) or (
        type(function) is type and function.__module__ == "builtins"
    )


def _mapping(mapper: Callable[..., Any], function: Any, /, *args: Any, **options: Any) -> Any:
    """A function such as `map`, which calls another."""
    return mapper(None if function is None else callee(function), *args, **options)


# By this name for builtins that only compute, a search sees that its items change nothing.
builtin = callee


def _is_users(function: object) -> bool:
    if isinstance(function, FunctionType):
        return is_users_function(function)
    return isinstance(function, type) and is_users_module(function.__module__)


def _cached(function: Any, /, *args: Any, **options: Any) -> Any:
    """A traced value is no key for `functools.cache`, so the function just runs."""
    is_uncached = is_traced([args, options])
    return (callee(function.__wrapped__) if is_uncached else function)(*args, **options)


def step() -> bool:
    """Count one round of a loop."""
    if session := current_session():
        session.run.steps += 1
    return True


def printed(function: Any, call: Callable[[Any], Any]) -> Any:
    """`call(function)`. If that only writes for a person to read, it may show traced values."""
    return printing(function, call) if is_printer(function) else call(callee(function))


def assign(variable: Any, value: _Object) -> _Object:
    """`:=`, in a form that also works inside a lambda. `variable` is a closure over the target."""
    variable.__closure__[0].cell_contents = value
    return value


def consumer(function: Any) -> Any:
    """What to call in place of `function`, on a comprehension with a filter."""
    return length if function is len else callee(function)


def adopt(root: _Object) -> _Object:
    """Rewrite the user's functions that `root` leads to, until the trace ends."""
    session = current_session()
    pending: list[object] = [root]
    while session and pending:
        x = pending.pop()
        if id(x) not in session.adopted and not is_atomic(type(x)) and type(x) is not Unmerged:
            session.adopted[id(x)] = x
            pending += _leads(x)
            if isinstance(x, FunctionType) and is_users_function(x):
                _swap_code(session, x)
                names = [*names_in(x.__code__), *(_name(each) for each in globals_of(x))]
                session.reads_widths |= not _WIDTH_READERS.isdisjoint(names)
    return root


def _name(x: object) -> str:
    return x.__name__ if isinstance(x, FunctionType) else ""


def _leads(x: Any) -> list[object]:
    """What may be called without a call in rewritten code, once `x` is in use."""
    if isinstance(x, FunctionType) and is_users_function(x):
        enclosed = [value for cell in x.__closure__ or () for value in contents_of(cell) or ()]
        return [*enclosed, *globals_of(x)]
    if isinstance(x, type):
        return [*vars(x).values(), *x.__bases__] if is_users_module(x.__module__) else []
    if isinstance(x, partial):
        return [x.func, *x.args, *x.keywords.values()]
    if isinstance(x, property):
        return [x.fget, x.fset]
    if isinstance(x, MethodType):
        return [x.__func__, x.__self__]
    if is_record(x) or isinstance(x, tuple):
        return [type(x)]
    return [getattr(x, "__wrapped__", None)] if callable(x) or isinstance(x, classmethod) else []


def _swap_code(session: Session, function: FunctionType) -> None:
    code = function.__code__
    key = code.co_filename, code
    if key not in session.rewritten:
        session.rewritten[key] = rewritten(code, sys.modules[__name__])
    if made := session.rewritten[key]:
        session.own_code[function] = code
        function.__code__ = made
