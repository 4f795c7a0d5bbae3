"""What traced functions need beyond Python's operators. Each also works on constants."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import fields, is_dataclass
from typing import Any, SupportsIndex

from xag2qs._arithmetic import words
from xag2qs._arithmetic.tables import tables_of
from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar, is_numpy
from xag2qs._python.widths import declared_type
from xag2qs._python.word import (
    Bit,
    Word,
    amount_of,
    common_type,
    from_literals,
    literals_of,
    make,
    narrowest,
    value_of,
)
from xag2qs._words.lookup import add_lookup


def select(condition: SupportsIndex, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false`, also for lists and records: one AND for each bit.

    Raises `UsageError` unless `condition` is one bit, and `if_true` has as many items as
    `if_false`.
    """
    bit = _single_bit(condition, "a condition")
    groups = [x for x in (if_true, if_false) if isinstance(x, tuple | list)]
    if is_dataclass(if_true) and type(if_true) is type(if_false):
        names = [field.name for field in fields(if_true) if field.init]
        pairs = {name: (getattr(if_true, name), getattr(if_false, name)) for name in names}
        record: Any = type(if_true)
        return record(**{name: select(condition, *pair) for name, pair in pairs.items()})
    if not groups:
        if choose := _chooser([if_true, if_false]):
            return choose([if_true, if_false], lambda pair: select(condition, *pair))
        value = exact.select(bit, value_of(if_true), value_of(if_false))
        return make(common_type(value, if_true, if_false), value)
    if len(groups) < 2 or len(if_true) != len(if_false):
        raise UsageError("the two choices must have the same number of items")
    items = [select(condition, *pair) for pair in zip(if_true, if_false, strict=True)]
    return getattr(if_true, "_make", type(if_true))(items)


def lookup(table: Sequence[Any], index: SupportsIndex) -> Any:
    """`table[index]`. The entries may be constants, traced values, or tuples of them.

    A table of plain ints gives the narrowest type that holds them all, whatever the index.

    For N constants of m bits this takes at most about √(2mN) ANDs, and for traced entries about mN.

    Raises `UsageError` unless `index` is sure to lie within `table`.
    """
    if not isinstance(table, Sized):
        raise UsageError(f"lookup needs a list of entries first, not {type(table).__name__}")
    if isinstance(index, Word) and index._is_complement:
        # As in `table[~x]`, which Python counts from the end.
        index = select(index < 0, index + len(table), make(Word, index._value))
    position = within(value_of(index), 0, len(table) - 1)
    exact.check_amount(position)
    if position.high >= len(table):
        raise UsageError(
            f"the index can reach {position.high:,}, but the table has {len(table):,} entries; "
            "pad the table or narrow the index"
        )
    listed = [table[place] for place in range(len(table))]
    entries = listed[: position.high + 1]
    # Repeating the lower half in the places that cannot be reached costs the fewest ANDs.
    size = 1 << len(position.bits)
    entries += entries[len(entries) - size // 2 : size // 2]
    if choose := _chooser(listed):
        return choose(listed, lambda column: lookup(column, index))
    if all(not isinstance(x, tuple | list) and value_of(x).known for x in entries):
        value = _constant_lookup([int(x) for x in entries], position)
        return make(_entry_type(listed, value), value)
    for literal in position.bits:
        bit = from_literals(position.net, [literal])
        entries = [select(bit, entries[i + 1], entries[i]) for i in range(0, len(entries), 2)]
    return entries[0]


def concat(*parts: Word | Iterable[Word]) -> Word:
    """The `UInt` whose lowest bits are the first of `parts`: no AND. A part may be a list of words.

    Raises `UsageError` if there is no part, or one has no width.
    """
    items: list[object] = []
    for part in parts:
        items += [part] if isinstance(part, Word) or not isinstance(part, Iterable) else part
    if not items:
        raise UsageError("concat needs at least one part")
    bits = [bit for item in items for bit in literals_of(item, "concat")]
    return from_literals(exact.network_of(*map(value_of, items)), bits)


def popcount(x: SupportsIndex | Iterable[SupportsIndex]) -> Word:
    """The ones in `x`, a word or a list of n bits: n ANDs, less the number of ones in n.

    Raises `UsageError` if an item is not one bit, or `x` can be negative and has no width.
    """
    if isinstance(x, SupportsIndex) or not isinstance(x, Iterable):
        value = value_of(x)
        net, bits = value.net, literals_of(x, "popcount") if value.low < 0 else value.bits
    else:
        values = [_single_bit(item, "each item") for item in x]
        net, bits = exact.network_of(*values), [value.bits[0] for value in values]
    return make(Word, exact.bounded(net, words.popcount(net, bits), 0, len(bits)))


def isqrt(x: SupportsIndex) -> Word:
    """The square root of `x`, rounded down: about n²/8 ANDs for n bits.

    Raises `UsageError` if `x` can be negative.
    """
    return make(Word, exact.square_root(amount_of(x)))


def majority(a: SupportsIndex, b: SupportsIndex, c: SupportsIndex) -> Word:
    """The majority of `a`, `b` and `c`, bit by bit: one AND for each bit.

    Raises `UsageError` if one of them is no integer.
    """
    x, y, z = map(value_of, (a, b, c))
    value = exact.bit_xor(z, exact.bit_and(exact.bit_xor(x, z), exact.bit_xor(y, z)))
    return make(common_type(value, a, b, c), value)


def add_with_carry(a: Word, b: Word, carry: SupportsIndex = 0) -> tuple[Word, Word]:
    """The n bits of `a + b + carry` as a `UInt`, and the carry out of them: n ANDs.

    Raises `UsageError` unless `a` and `b` have one width, and `carry` is one bit.
    """
    x, y = literals_of(a, "add_with_carry"), literals_of(b, "add_with_carry")
    if len(x) != len(y):
        raise UsageError(f"add_with_carry needs equal widths, not {len(x)} and {len(y)}")
    carry_in = _single_bit(carry, "the carry")
    net = exact.network_of(value_of(a), value_of(b), carry_in)
    total = words.add(net, x, y, carry_in.bits[0])
    return from_literals(net, total[:-1]), from_literals(net, total[-1:])


def rotate_left(x: Word, amount: SupportsIndex) -> Word:
    """Rotate `x` toward its most significant bit.

    A constant `amount` costs no AND, and a traced one up to n for each of its bits.

    Raises `UsageError` if `x` has no width.
    """
    return _rotate(x, amount, 1)


def rotate_right(x: Word, amount: SupportsIndex) -> Word:
    """Rotate `x` toward its least significant bit by `amount`, at the ANDs of `rotate_left`.

    Raises `UsageError` if `x` has no width.
    """
    return _rotate(x, amount, -1)


def _rotate(x: Word, amount: SupportsIndex, direction: int) -> Word:
    bits, steps = literals_of(x, "a rotation"), value_of(amount)
    if steps.low < 0:
        steps = exact.divide(steps, exact.constant(len(bits)))[1]
    net = exact.network_of(value_of(x), steps)
    exact.check_ands(len(bits) * sum(bit > TRUE for bit in steps.bits), "this rotation")
    rotated = words.rotate(net, bits[::direction], steps.bits)[::direction]
    return declared_type(x).wrap(from_literals(net, rotated))


def _single_bit(x: object, role: str) -> Value:
    value = value_of(Bit(x) if isinstance(x, Word) and x._width == 1 and x._is_complement else x)
    if value.low < 0 or value.high > 1:
        raise UsageError(f"{role} must be one bit; write x != 0, or x[0] for the lowest bit")
    return value


def _chooser(choices: Sequence[object]) -> Callable[..., Any] | None:
    """How one of these is chosen, as in `Scalar._chosen`. None for integers and for groups."""
    if set(map(type, choices)) == {int} or any(map(_is_group, choices)):
        return None
    if any(map(is_numpy, choices)):
        from xag2qs._python.arrays.dtypes import chosen

        return chosen
    kinds: list[type[Scalar]] = [type(x) for x in choices if isinstance(x, Scalar)]
    if any(isinstance(x, float) for x in choices):
        from xag2qs._python.floats import Float

        kinds.append(Float)
    kind = max(kinds, key=lambda kind: kind._rank, default=Word)
    return kind._chosen if kind._rank else None


def _is_group(x: object) -> bool:
    return isinstance(x, tuple | list) or is_dataclass(x) or bool(getattr(x, "ndim", 0))


def _entry_type(table: Sequence[Any], value: Value) -> type[Word]:
    if any(isinstance(x, Word) or not hasattr(x, "__index__") for x in table):
        return common_type(value, *table)
    return narrowest(int(min(table)), int(max(table)))


def _constant_lookup(numbers: list[int], position: Value) -> Value:
    if position.known:
        return exact.constant(numbers[position.low])
    low, high = min(numbers), max(numbers)
    tables = tables_of(numbers, exact.width_for(low, high))
    return exact.bounded(position.net, add_lookup(position.net, position.bits, tables), low, high)
