"""A function given by its values: a list or a callable."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Final, SupportsIndex

from xag2qs._arithmetic.tables import table_network, tables_of
from xag2qs._errors import Error, InputError
from xag2qs._limits import TABLE_BITS, TABLE_VALUES
from xag2qs._logic.xag import Xag
from xag2qs._read.source import Source

_MOST_INPUTS: Final = TABLE_VALUES.most.bit_length() - 1


def from_table(
    values: Iterable[SupportsIndex] | Callable[[int], SupportsIndex],
    inputs: int | None = None,
    outputs: int | None = None,
    name: str = "table",
) -> Xag:
    """The network whose output for the input x is `values[x]`, or `values(x)`.

    `inputs` and `outputs` count bits. A callable needs `inputs`; otherwise the number of values
    and the largest of them decide.

    `name` is the network's. N values of m bits take at most about √(2mN) ANDs.

    Raises `InputError` if a value is no integer that fits, or their number does not suit `inputs`.
    """
    if not isinstance(name, str):
        raise InputError(f"the name must be a string, not {type(name).__name__}")
    if isinstance(inputs, int) and inputs > _MOST_INPUTS:
        raise InputError(TABLE_VALUES.exceeded(f"{inputs:,} inputs, where {_MOST_INPUTS} fit"))
    for label, width, most in (("inputs", inputs, _MOST_INPUTS), ("outputs", outputs, 1 << 16)):
        if width is not None and not (isinstance(width, int) and 1 <= width <= most):
            raise InputError(f"{label} must be a number of bits from 1 to {most}, not {width!r}")
    if callable(values):
        if inputs is None:
            raise InputError("a callable needs the number of input bits: give inputs=")
        if outputs is not None and outputs << inputs > TABLE_BITS.most:
            raise InputError(TABLE_BITS.exceeded(f"{outputs << inputs:,}"))
        listed = [_call(values, x) for x in range(1 << inputs)]
    elif isinstance(values, Iterable) and not isinstance(values, str | Mapping | Set):
        listed = list(islice(values, (1 << _MOST_INPUTS) + 1))
    else:
        raise InputError(f"expected a list of integers or a callable, not {type(values).__name__}")
    if len(listed) > TABLE_VALUES.most:
        raise InputError(TABLE_VALUES.exceeded())
    if inputs is not None and len(listed) != 1 << inputs:
        raise InputError(f"{inputs} inputs need {1 << inputs:,} values, not {len(listed):,}")
    numbers = [_integer(value, x, outputs) for x, value in enumerate(listed)]
    return _network(numbers, outputs, name, InputError)


def network_of_values(source: Source, values: Sequence[int], width: int | None = None) -> Xag:
    """The network of the values that a file lists."""
    return _network(values, width, source.stem, lambda cause: source.error(cause, source.last_line))


def _call(function: Callable[[int], SupportsIndex], x: int) -> SupportsIndex:
    try:
        return function(x)
    except Exception as error:
        raise InputError(f"the function failed for input {x}: {error!r}") from error


def _integer(value: SupportsIndex, x: int, width: int | None) -> int:
    try:
        # numpy's booleans are no integers, though Python's are.
        is_boolean = type(value).__name__ in ("bool", "bool_")
        number = int(bool(value)) if is_boolean else operator.index(value)
    except TypeError:
        raise InputError(f"the value for input {x} is {value!r}, not an integer") from None
    if number < 0:
        raise InputError(f"the value for input {x} is negative: {number:#x}")
    if width is not None and number >> width:
        raise InputError(f"the value for input {x}, {number:#x}, does not fit {width} bits")
    return number


def _network(
    values: Sequence[int], width: int | None, name: str, error: Callable[[str], Error]
) -> Xag:
    count = len(values)
    if count < 2 or count & count - 1:
        raise error(f"a truth table has 2, 4, 8, 16... values, and this one has {count:,}")
    width = width or max(max(values).bit_length(), 1)
    if count * width > TABLE_BITS.most:
        raise error(TABLE_BITS.exceeded(f"{count * width:,}"))
    net = table_network(count.bit_length() - 1, tuple(tables_of(values, width)))
    net.name = name
    return net
