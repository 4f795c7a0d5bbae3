"""`x * k % N` and its kin on plain integers, as the operations of `Mod[N]`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Final, NamedTuple

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import maker_of
from xag2qs._logic.xag import FALSE, INPUT, TRUE, Xag
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.modular import Mod
from xag2qs._python.path_proofs import path_conditions, within
from xag2qs._python.session import current_run
from xag2qs._words.residues import ResidueOperation
from xag2qs._words.sum import addends_of, sum_in

# Each addition of residues takes three times the ANDs of a plain one.
_MOST_TERMS: Final = 3
_DEEPEST: Final = 4


class _Term(NamedTuple):
    weight: int
    factors: tuple[Value, ...]


def as_residue(total: Value, modulus: int) -> Value | None:
    """`total % modulus`, if it is a short polynomial in words that are residues already."""
    if not (terms := _terms(total.net, total.number, modulus, _DEEPEST)):
        return None
    ring = Mod.__class_getitem__(modulus)
    result = ring(0)
    for weight, factors in sorted(terms, key=lambda term: (term.weight < 0, not term.factors)):
        size = reduce(mul, map(ring._from_code, factors), ring(1)) * abs(weight)
        result = result - size if weight < 0 else result + size
    return result._value


def _terms(net: Xag, number: Number, modulus: int, depth: int) -> list[_Term] | None:
    bits = number.bits
    if max(bits, default=FALSE) <= TRUE:
        return [_Term(weight, ()) for weight in number.weights().values()]
    if bits[0] == FALSE and (half := _terms(net, number._replace(bits=bits[1:]), modulus, depth)):
        return [term._replace(weight=2 * term.weight) for term in half]
    if not number.signed and (residue := _residue(net, bits, modulus)):
        return [_Term(1, (residue,))]
    call = net.calls.get(maker_of(net, bits[-1] >> 1))
    if not (depth and call and (operation := sum_in(call.block))):
        return None
    known = operation.constant_bits
    if [*bits] != [*known, *(2 * node for node in call.nodes[len(known) :])]:
        return None
    terms: list[_Term] = []
    for addend in addends_of(call, operation):
        product = [_Term(addend.weight, ())]
        for each in addend.numbers:
            if (factor := _terms(net, each, modulus, depth - 1)) is None:
                return None
            product = [_Term(a * b, x + y) for a, x in product for b, y in factor]
        terms += product
    # The bits are the sum itself only if it has not wrapped.
    ends = [weight * (modulus - 1) ** len(factors) for weight, factors in terms if factors]
    offset = sum(weight for weight, factors in terms if not factors)
    low = -(1 << len(bits) - 1) * number.signed
    least, most = (offset + sum(pick(end, 0) for end in ends) for pick in (min, max))
    is_exact = low <= least and most < low + (1 << len(bits))
    return terms if is_exact and len(terms) <= _MOST_TERMS else None


def _residue(net: Xag, bits: Sequence[int], modulus: int) -> Value | None:
    """The bits as a value, if they are a residue's, or an input that is proved to be below."""
    value, run = exact.from_bits(net, bits), current_run()
    if call := net.calls.get(bits[0] >> 1):
        operation = call.block.notes.operation
        is_residue = isinstance(operation, ResidueOperation) and operation.modulus == modulus
        is_whole = [*bits] == [2 * node for node in call.nodes]
        return exact.narrowed(value, 0, modulus - 1) if is_residue and is_whole else None
    is_input = all(net.kinds[bit >> 1] == INPUT for bit in bits) and value.high >= modulus
    if not (is_input and (run.assumed or net.notes.promises or path_conditions())):
        return None
    value = within(value, 0, modulus - 1)
    return value if value.high < modulus else None
