"""Calls into libraries, whose effects no snapshot shows.

Under a traced condition only the libraries that are known to keep no state may be called. An object
whose state cannot be read counts as changed whenever a library is handed it.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from random import Random
from types import FunctionType, ModuleType
from typing import Any, Final, TypeVar, cast

from xag2qs._errors import UsageError
from xag2qs._python.blame import is_users_module
from xag2qs._python.branches.aliases import changing
from xag2qs._python.branches.buffers import as_python
from xag2qs._python.branches.contents import contents_of, is_array, is_opaque
from xag2qs._python.branches.merging import Unmerged
from xag2qs._python.branches.state import reachable
from xag2qs._python.failures import as_sequence
from xag2qs._python.session import current_run, current_session

_Object = TypeVar("_Object")

# Their functions change nothing but their arguments, or only write messages.
_STATELESS: Final = frozenset(
    """abc array base64 binascii bisect blake2 builtins cmath codecs collections contextlib copy
    dataclasses decimal enum fractions functools galois hashlib heapq hmac io itertools json logging
    math mpmath numbers numpy operator pprint re scipy sha3 statistics string struct sympy textwrap
    types typing unicodedata warnings xag2qs zlib""".split()  # noqa: SIM905
)
_STATEFUL: Final = (open, input)
_STORING: Final = frozenset(map(id, (setattr, delattr, operator.setitem, operator.delitem)))
# These look at the frame that calls them, so nothing may come between.
_DIRECT: Final = frozenset(map(id, (super, locals, vars, globals, dir, eval, exec, sys._getframe)))


def library_call(function: Any, replaced: Callable[..., Any]) -> Callable[..., Any]:
    """`replaced`, which does the work of `function`, with a look at what that may change."""
    owner = getattr(function, "__self__", None)
    if isinstance(owner, ModuleType | type):
        owner = None
    module = _module_of(function)
    if module.partition(".")[0] == "xag2qs" or (owner is None and is_users_module(module)):
        return replaced
    if id(function) in _DIRECT:
        return replaced
    keeps_state = not _keeps_no_state(function, module, owner)
    changes_first = module in ("_heapq", "_bisect", "random") or id(function) in _STORING
    is_numpy = module.startswith("numpy")

    def call(*args: Any, **options: Any) -> Any:
        if keeps_state:
            _note_outside_state(f"call {getattr(function, '__name__', 'this')} of {module}")
        handing_over((owner, *args, *options.values()))
        if changes_first and args:
            storing(args[0])
        if is_numpy:
            return _on_own_bytes(replaced, args, options)
        try:
            return replaced(*args, **options)
        except TypeError:
            if any(as_python(x) is not x for x in args):
                return _on_own_bytes(replaced, args, options)
            for x, _ in reachable(args):
                if type(x) is Unmerged:
                    x.refuse()
            raise

    return call


def _on_own_bytes(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Call a function that needs Python's own bytes in place of their stand-ins."""
    given = list(map(as_python, args))
    result = function(*given, **options)
    for x, copy in zip(args, given, strict=True):
        if copy is not x and isinstance(copy, bytearray) and x != copy:
            changing(x)[:] = copy
    return result


def storing(x: _Object) -> _Object:
    """`x`, of which an item or an attribute is about to be set or deleted."""
    if not isinstance(x, list | dict | FunctionType) and not is_array(x):
        if isinstance(x, ModuleType | type):
            name = x.__name__
            is_seen = is_users_module(name if isinstance(x, ModuleType) else x.__module__)
        else:
            name, module = f"this {type(x).__name__}", type(x).__module__
            is_seen = is_users_module(module) or (_is_listed(module) and contents_of(x) is not None)
        if not is_seen:
            _note_outside_state(f"change {name}")
        handing_over([x])
    return changing(x)


def looped(items: _Object) -> _Object:
    """The iterable of a loop."""
    handing_over([items])
    return as_sequence(items)


def handing_over(arguments: Iterable[Any]) -> None:
    """Note that code which the tracer does not see may change these objects."""
    session = current_session()
    if session is None or session.run.is_check:
        return
    for x in arguments:
        kind: type = type(x)
        if not _may_hide_state(kind):
            continue
        for inner, _ in reachable([x], is_deep=False):
            if id(inner) in session.run.spent:
                raise UsageError(
                    "a traced value decides how far this iterator has come, since a loop or a "
                    "search may have stopped early; make a list of its items first"
                )
            if (
                is_opaque(cast(Any, type(inner)))
                and inner is not sys.stdout
                and inner is not sys.stderr
            ):
                session.uses[id(inner)] = inner, session.uses.get(id(inner), (None, 0))[1] + 1


@lru_cache(maxsize=1024)
def _may_hide_state(kind: type) -> bool:
    return is_opaque(kind) or issubclass(kind, Iterator | partial)


def _module_of(function: Any) -> str:
    module = getattr(function, "__module__", None)
    if not isinstance(module, str):
        owner = getattr(function, "__self__", function)
        kind = getattr(function, "__objclass__", owner if isinstance(owner, type) else type(owner))
        module = kind.__module__
    return module


def _keeps_no_state(function: Any, module: str, owner: object) -> bool:
    """Whether a call can change only its arguments, and the object whose method it is."""
    if isinstance(owner, Random):
        return owner is not getattr(sys.modules["random"].random, "__self__", None)
    if module.startswith("numpy.random"):
        shared = sys.modules["numpy.random"].mtrand._rand
        return isinstance(function, type) or (owner is not None and owner is not shared)
    if owner is not None or isinstance(function, type) or is_users_module(module):
        return True
    return _is_listed(module) and not any(function is other for other in _STATEFUL)


def _is_listed(module: str) -> bool:
    return module.lstrip("_").partition(".")[0] in _STATELESS


def _note_outside_state(action: str) -> None:
    session = current_session()
    if session:
        session.outside_calls += 1
    if any(source() for source in current_run().conditions):
        raise UsageError(
            f"a traced value decides whether this line runs, so it cannot {action}, which may "
            "keep state that the tracer cannot merge; do that before the branch"
        )
