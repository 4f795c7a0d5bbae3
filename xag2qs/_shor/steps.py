"""The arithmetic of both algorithms, as a user would write it. Each step replaces its last port."""

# The tracer reads annotations that name local types, so they must not be postponed.
# mypy: disable-error-code="valid-type, type-arg, operator, no-any-return, misc"

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import Xag
from xag2qs._python.helpers import select
from xag2qs._python.modular import Mod
from xag2qs._python.trace import from_function
from xag2qs._python.word import Bit, UInt
from xag2qs._words.reductions import Remainders

Step = Callable[..., object]


class FieldSteps(NamedTuple):
    negate_if: Step
    subtract_from: Step
    add_square: Step
    divide: Step


def field_steps(prime: int) -> FieldSteps:
    Field = Mod[prime]  # noqa: N806

    def negate_if(sign: Bit, b: Field) -> Field:
        return select(sign, -b, b)

    def subtract_from(a: Field, b: Field) -> Field:
        return a - b

    def add_square(a: Field, b: Field) -> Field:
        return b + a * a

    def divide(a: Field, b: Field) -> Field:
        return b / a

    return FieldSteps(negate_if, subtract_from, add_square, divide)


def addition(name: str, width: int) -> Xag:
    Word = UInt[width]  # noqa: N806

    def add(a: Word, b: Word) -> Word:
        return Word.wrap(a + b)

    net = from_function(add)
    net.name = name
    return net


def remainders(modulus: int, low_bits: int) -> Xag:
    net, block = Xag("split"), block_of(Remainders(modulus, low_bits))
    net.add_output("result", net.add_call(block, net.add_input("total", block.input_count)))
    net.notes = replace(net.notes, promises=block.notes.promises)
    return net
