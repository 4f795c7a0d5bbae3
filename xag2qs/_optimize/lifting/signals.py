"""Looks signals up by their simulated values, up to a parity of the inputs.

Synthesis moves XORs about, so that a carry may be all that is left of a bit of a sum. The cases
come in four blocks that add up to zero. Adding up a signal's four blocks thus cancels any parity.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from xag2qs._arithmetic.words import parity
from xag2qs._logic.gf2 import Span, set_bits, transposed
from xag2qs._logic.simulation import Simulation
from xag2qs._logic.xag import TRUE, Xag

Values = NDArray[Any]  # of a word, in each case

_BLOCK: Final = 256
CASES: Final = 4 * _BLOCK
_NARROW: Final = 29  # bits, up to which sums of products fit a machine word


class Signals:
    """The gates of a flat network, to which more may be added."""

    def __init__(self, net: Xag, words: Sequence[Sequence[int]]) -> None:
        """`words` are those of the inputs, to which it gives equal and small values too."""
        self.net, rng = net, Random(0)
        blocks = {bit: rng.getrandbits(3 * _BLOCK) for bit in net.input_literals}
        for bits, values in zip(words, zip(*_cases(words, rng), strict=True), strict=True):
            blocks.update(zip(bits, transposed(values, len(bits)), strict=True))
        inputs = [each | _folded(each) << 3 * _BLOCK for each in blocks.values()]
        self.word = Simulation(self.net, blocks, inputs, CASES).word
        self._parities, self._terms = Span(), list[int]()
        self._terms += (x for x in (TRUE, *blocks) if self._parities.add(self.word(x)))
        self.classes: dict[bytes, list[int]] = defaultdict(list)
        for node in net.gates():
            self.classes[self.class_of(2 * node)].append(node)
        self.classes.pop(self.class_of(TRUE), None)

    def class_of(self, literal: int) -> bytes:
        return _folded(self.word(literal)).to_bytes(_BLOCK // 8, "little")

    def classes_of(self, values: Values, width: int) -> list[bytes]:
        """`class_of` each bit of a word that has no gates yet."""
        folded = np.bitwise_xor.reduce(values.reshape(4, _BLOCK))
        limbs = [(folded >> low & 2**32 - 1).astype(np.int64) for low in range(0, width, 32)]
        places = np.arange(width)
        bits = np.array(limbs)[places // 32] & 1 << places[:, None] % 32 != 0
        return list(np.packbits(bits, 1, "little").view(f"V{_BLOCK // 8}").ravel().tolist())

    def values(self, bits: Sequence[int]) -> Values:
        values = transposed([self.word(bit) for bit in bits], CASES)
        return np.array(values, np.int64 if len(bits) <= _NARROW else object)

    def matches(self, literal: int, most: int = 12) -> Iterator[tuple[int, int]]:
        """Gates that seem to be `literal` plus a parity, with that parity."""
        for node in self.classes.get(self.class_of(literal), [])[-most:]:
            if (mask := self._parities.solve(self.word(2 * node) ^ self.word(literal))) is not None:
                yield node, parity(self.net, (self._terms[index] for index in set_bits(mask)))


def _cases(words: Sequence[Sequence[int]], rng: Random) -> Iterator[list[int]]:
    """Values of the words. Carries need them alike or opposite, and quotients need them small."""
    widest = max(map(len, words))
    for _ in range(3 * _BLOCK):
        kind, common = rng.randrange(6), rng.getrandbits(widest)
        small = [rng.getrandbits(max(rng.randint(-1, len(bits)), 0)) for bits in words]
        if kind < 2:
            yield small if kind else [each ^ common for each in small]
        elif kind == 2:
            yield [each ^ common ^ -rng.getrandbits(1) for each in small]
        else:
            yield [rng.getrandbits(len(bits)) for bits in words]


def _folded(word: int) -> int:
    word ^= word >> 2 * _BLOCK
    return (word ^ word >> _BLOCK) & (1 << _BLOCK) - 1
