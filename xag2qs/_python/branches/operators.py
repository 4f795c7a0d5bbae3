"""Python's conditional operators and comparisons, for operands that may be traced."""

from __future__ import annotations

import dataclasses
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from itertools import repeat
from typing import Any, Final

from xag2qs._arithmetic import words
from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._python import exact
from xag2qs._python.branches.aliases import check_equality, check_identity
from xag2qs._python.branches.bounds import record_ordering
from xag2qs._python.branches.buffers import BUFFERS
from xag2qs._python.branches.contents import is_array, is_atomic, is_record, parts_of
from xag2qs._python.branches.frame import Frame
from xag2qs._python.branches.merging import Unmerged
from xag2qs._python.branches.searching import searching
from xag2qs._python.failures import raise_if_handled
from xag2qs._python.numpy_calls import traced_array
from xag2qs._python.path_proofs import never
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import current_run
from xag2qs._python.word import Bit, Word, from_literals, make, truth

Truth = bool | Word
_Lazy = Callable[[], Any]


def is_traced(x: Any) -> bool:
    """Whether `x` is a traced value, or a container or dataclass that holds one."""
    if isinstance(x, Scalar):
        return not x._value.known
    if is_atomic(type(x)) or (is_array(x) and x.dtype != object):
        return False
    if type(x) is Unmerged:
        x.refuse()
    parts = _fields(x) if _is_dataclass(x) else None
    if isinstance(x, dict | list | tuple | deque) or is_array(x):
        parts = x.values() if isinstance(x, dict) else parts_of(x)
    if parts is None or set(map(type, parts)) <= {int}:
        return False
    return any(map(is_traced, parts))


def choose(test: object, if_true: _Lazy, if_false: _Lazy | None) -> Any:
    """`if_true() if test else if_false()`. Without `if_false`, that value does not matter."""
    bit = truth(test)
    if isinstance(bit, bool):
        return if_true() if bit else if_false and if_false()
    with Frame(None, (if_true, if_false)) as frame:
        fork = frame.branch(bit)
        fork.first()
        frame.value.cell_contents = if_true()
        fork.second()
        if if_false:
            frame.value.cell_contents = if_false()
        fork.join()
        return frame.value.cell_contents


def both(left: Any, right: _Lazy) -> Any:
    """`left and right()`."""
    # A false integer is zero, which is cheaper to select.
    zero = make(type(left), exact.constant(0)) if isinstance(left, Word) else left
    return choose(left, right, lambda: zero)


def either(left: Any, right: _Lazy) -> Any:
    """`left or right()`."""
    return choose(left, lambda: Bit(1) if type(left) is Bit and is_traced(left) else left, right)


def negation(x: object) -> Truth:
    bit = truth(x)
    return not bit if isinstance(bit, bool) else bit == 0


def all_of(items: Iterable[object]) -> Truth:
    """`all(items)`. It stops at the first item that is false whatever the input."""
    literals: list[int] = []
    run = current_run()
    # Python reaches an item only if those before it are true.
    assumed = literals.copy
    run.conditions.append(assumed)
    try:
        for item in items:
            bit = truth(item)
            if bit is False:
                return False
            if not isinstance(bit, bool):
                literals.append(bit._value.bits[0])
    finally:
        run.conditions.remove(assumed)
    return truth(from_literals(run.net, [words.all_of(run.net, literals)])) if literals else True


def any_of(items: Iterable[object]) -> Truth:
    return negation(all_of(map(negation, items)))


def search(items: Iterable[object], wanted: bool) -> Truth:
    """Whether an item has this truth. Drawing the items may have side effects."""
    with searching(items, lambda x: literal_of(x) ^ wanted) as drawn:
        return any_of(drawn) if wanted else negation(all_of(drawn))


def literal_of(test: object) -> int:
    bit = truth(test)
    return (TRUE if bit else FALSE) if isinstance(bit, bool) else bit._value.bits[0]


def compare(name: str, a: Any, b: Any) -> Any:
    """The comparison whose class in `ast` has this name."""
    return _COMPARISONS[name](traced_array(a), traced_array(b))


def chain(name: str, a: Any, b: Any, rest: Callable[[Any], Any]) -> Any:
    """A chained comparison, whose `rest` goes on from `b`."""
    return both(compare(name, a, b), lambda: rest(b))


def equal(a: Any, b: Any) -> Any:
    check_equality(a, b)
    if _is_none_and_number(a, b):
        return False
    pair = _traced_items(a, b, "__eq__")
    if pair is None:
        return a == b
    return len(pair[0]) == len(pair[1]) and all_of(map(equal, *pair))


def less(a: Any, b: Any) -> Any:
    return _ordered(operator.lt, a, b)


def contains(x: Any, container: Any) -> Any:
    """`x in container`."""
    check_identity(x)
    if isinstance(container, range) and isinstance(x, Word):
        if not container:
            return False
        low, high = sorted((container[0], container[-1]))
        return all_of([x >= low, x <= high, (x - low) % abs(container.step) == 0])
    if isinstance(container, Iterator):
        return search(map(equal, container, repeat(x)), True)
    if isinstance(x, BUFFERS) and isinstance(container, BUFFERS) and is_traced([x, container]):
        starts = range(len(container) - len(x) + 1)
        return any_of(equal(container[at : at + len(x)], x) for at in starts)
    if isinstance(container, Set | dict | bytes | bytearray):
        if not is_traced(x):
            return x in container
    elif parts_of(container) is None or is_record(container):
        method = getattr(type(container), "__contains__", None)
        return truth(method(container, x)) if method else x in container
    elif not is_traced(x) and not is_traced(container):
        return x in container
    items = list(container.flat if is_array(container) else container)
    if isinstance(x, Word) and set(map(type, items)) <= {int}:
        # At most one of these holds, so their XOR will do.
        net = current_run().net
        matches = [literal_of(x == item) for item in sorted(set(items))]
        return truth(from_literals(net, [words.parity(net, matches)]))
    return any_of(equal(item, x) for item in items)


def asserted(test: object) -> bool:
    bit = truth(test)
    if not isinstance(bit, bool):
        raise_if_handled(lambda: literal_of(bit) ^ 1, AssertionError())
    if isinstance(bit, bool) or never(literal_of(bit) ^ 1):
        return bit is not False
    raise UsageError(
        "this assertion depends on a traced value, and it is not proved for every input; "
        "a circuit cannot fail, so remove it, or return a flag"
    )


def goes_on(test: object) -> bool:
    """The test of a `while`."""
    bit = truth(test)
    if isinstance(bit, bool):
        return bit
    raise UsageError(
        "`while` cannot depend on a traced value, since a circuit has a fixed size; write "
        "`for _ in range(most_rounds):`, and in it `if not condition: break`"
    )


def _is_none_and_number(a: object, b: object) -> bool:
    return (a is None and isinstance(b, Scalar)) or (b is None and isinstance(a, Scalar))


def _is_dataclass(x: object) -> bool:
    return hasattr(type(x), "__dataclass_fields__")


def _fields(x: Any) -> Any:
    return [getattr(x, field.name, None) for field in dataclasses.fields(x) if field.compare]


def _traced_items(a: Any, b: Any, method: str) -> tuple[list[Any], list[Any]] | None:
    """The items by which Python would compare two containers, if any is traced."""
    if isinstance(a, Scalar) or (is_atomic(type(a)) and not isinstance(a, BUFFERS)):
        return None
    own = getattr(type(a), method)
    kinds = (list, tuple, deque)
    are_alike = any(own is getattr(kind, method) and isinstance(b, kind) for kind in kinds)
    if are_alike or (isinstance(a, BUFFERS) and isinstance(b, BUFFERS)):
        pair = list(a), list(b)
    elif own is dict.__eq__ and isinstance(b, Mapping):
        pair = list(a.values()), [b[key] for key in a] if a.keys() == b.keys() else []
        return pair if a and (is_traced(a) or is_traced(b)) else None
    elif _is_dataclass(a) and type(a) is type(b) and _is_generated(own):
        pair = _fields(a), _fields(b)
    else:
        return None
    return pair if is_traced(pair) else None


def _is_generated(method: object) -> bool:
    """Whether `dataclass` wrote it. Its file name would not tell, as `python -c` has the same."""
    code = getattr(method, "__code__", None)
    return code is not None and code.co_qualname.startswith("__create_fn__.")


def _ordered(relation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    pair = _traced_items(a, b, f"__{relation.__name__}__")
    strict = operator.lt if relation in (operator.lt, operator.le) else operator.gt
    if pair is None:
        result = relation(a, b)
        lesser, greater = (a, b) if strict is operator.lt else (b, a)
        record_ordering(result, lesser, greater, relation is strict)
        return result
    # The first items that differ decide, or else the lengths.
    net = current_run().net
    holds = literal_of(relation(*map(len, pair)))
    for x, y in reversed(list(zip(*pair, strict=False))):
        if holds <= TRUE:
            loose = operator.le if strict is operator.lt else operator.ge
            holds = literal_of(_ordered(loose if holds else strict, x, y))
        else:
            holds = net.add_select(
                literal_of(equal(x, y)), holds, literal_of(_ordered(strict, x, y))
            )
    return truth(from_literals(net, [holds]))


def _unequal(a: Any, b: Any) -> Any:
    check_equality(a, b)
    if _is_none_and_number(a, b):
        return True
    return a != b if _traced_items(a, b, "__eq__") is None else negation(equal(a, b))


def _identical(a: Any, b: Any) -> Truth:
    """`a is b`, where a `Bit` stands for a bool, and any other word for an int."""
    for x, other in ((a, b), (b, a)):
        if type(x) is Unmerged:
            x.refuse()
        if isinstance(x, Word) and isinstance(other, int) and not isinstance(other, Word):
            return (type(x) is Bit or type(other) is not bool) and truth(x == other)
    if isinstance(a, Scalar) and isinstance(b, Scalar) and a is not b:
        if type(a) is type(b) is Bit:
            return truth(a == b)
        raise UsageError("a traced value has no identity; compare values with ==")
    if b is not None:
        check_identity(a, b)
    return a is b


_COMPARISONS: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "Eq": equal,
    "NotEq": _unequal,
    "Lt": less,
    "LtE": lambda a, b: _ordered(operator.le, a, b),
    "Gt": lambda a, b: _ordered(operator.gt, a, b),
    "GtE": lambda a, b: _ordered(operator.ge, a, b),
    "In": contains,
    "NotIn": lambda a, b: negation(contains(a, b)),
    "Is": _identical,
    "IsNot": lambda a, b: negation(_identical(a, b)),
}
