"""The classical arguments of an oracle: their Q# types, and values for a test."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from random import Random
from typing import Final, NamedTuple

from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._logic.fixing import with_constant_inputs
from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.reals import Format
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import Xag
from xag2qs._replay.promises import keep_promises

_WIDEST_INT: Final = 62


class Item(NamedTuple):
    """One number of an argument, with the codes that it may have."""

    width: int
    lowest: int
    highest: int


@dataclass(frozen=True)
class Argument:
    """A classical port, whose first bit is the input `start`. Nested arrays are flat."""

    register: Register
    start: int

    @property
    def formats(self) -> tuple[Format, ...]:
        declared = self.register.type
        return declared.items if declared else (Format(self.register.width, 0, False),)

    @property
    def items(self) -> list[Item]:
        limits = {each.start: each.limit - 1 for each in self.register.limits}
        starts = accumulate((each.width for each in self.formats), initial=self.start)
        return [
            Item(each.width, each.lowest, limits.get(start, each.highest))
            for each, start in zip(self.formats, starts, strict=False)
        ]

    @property
    def is_array(self) -> bool:
        declared = self.register.type
        return bool(declared and (declared.items[1:] or declared.name.startswith("Array[")))

    @property
    def item_type(self) -> str:
        declared, widest = self.register.type, max(each.width for each in self.formats)
        if set(self.formats) == {(1, 0, False)} and not (declared and "Int[" in declared.name):
            return "Bool"
        return "Int" if widest <= _WIDEST_INT else "BigInt"

    @property
    def type(self) -> str:
        return self.item_type + "[]" * self.is_array

    def number(self, code: int) -> str:
        if self.item_type == "Bool":
            return "true" if code else "false"
        return str(code) if self.item_type == "Int" else f"{code:#x}L"

    def literal(self, bits: int) -> str:
        numbers = []
        for each in self.formats:
            numbers.append(self.number(each.code_of(bits % (1 << each.width))))
            bits >>= each.width
        return f"[{', '.join(numbers)}]" if self.is_array else numbers[0]


def arguments_of(signature: Signature) -> list[Argument]:
    starts = accumulate((each.width for each in signature.inputs), initial=0)
    pairs = zip(signature.inputs, starts, strict=False)
    return [Argument(*pair) for pair in pairs if pair[0].role is Role.CLASSICAL]


class Instance(NamedTuple):
    """An oracle with a value for each classical argument, which `prefix` lists for a call."""

    prefix: str
    net: Xag
    signature: Signature


def instances(net: Xag, signature: Signature, count: int, rng: Random) -> Iterator[Instance]:
    """At random values that keep the promises, or just the oracle if it takes none."""
    if not (arguments := arguments_of(signature)):
        yield Instance("", net, signature)
        return
    words = [rng.getrandbits(count) for _ in range(net.input_count)]
    words = keep_promises(words, all_promises_of(net), (1 << count) - 1)
    for case in range(count):
        bits = [word >> case & 1 for word in words]
        values = (x.literal(value_of(bits[x.start :][: x.register.width])) for x in arguments)
        fixed = with_constant_inputs(net, {wire: bits[wire] for wire in signature.classical_wires})
        yield Instance("".join(f"{x}, " for x in values), fixed, signature.on_qubits)


def zeros(signature: Signature) -> str:
    """What starts the arguments of a call in which every classical bit is zero."""
    return "".join(f"{each.literal(0)}, " for each in arguments_of(signature))
