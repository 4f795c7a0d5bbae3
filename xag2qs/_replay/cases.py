"""The inputs on which a circuit is replayed: all of them, or random ones and corner cases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Final

from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.simulation import all_inputs, random_patterns
from xag2qs._logic.xag import Assumption
from xag2qs._replay.contract import Contract
from xag2qs._replay.promises import Promises, has_known_inputs, keep_promises


@dataclass(frozen=True)
class Thoroughness:
    """A batch is 2 to the power of its bits."""

    sample_bits: int
    always_exhaustive: int = 16  # input bits
    exhaustive_if_small: int = 16
    most_work: int = 1 << 37  # steps times cases, for `exhaustive_if_small`
    most_state_bits: int = 1 << 31  # signals times the cases of a batch
    least_sample_bits: int = 8


QUICK: Final = Thoroughness(sample_bits=10)
THOROUGH: Final = Thoroughness(sample_bits=13, exhaustive_if_small=20)


@dataclass(frozen=True)
class Cases:
    """`widths` are those of the input ports, with the control."""

    widths: Sequence[int]
    x_width: int  # without the control
    exhaustive: bool
    batch_bits: int
    promises: Promises = ()

    @classmethod
    def of(cls, contract: Contract, thoroughness: Thoroughness) -> Cases:
        circuit, inputs = contract.circuit, contract.circuit.inputs
        exhaustive = inputs <= thoroughness.always_exhaustive or (
            inputs <= thoroughness.exhaustive_if_small
            and contract.step_count() << inputs <= thoroughness.most_work
        )
        signals = max(circuit.qubits + circuit.bits, contract.net.node_count)
        room = (thoroughness.most_state_bits // signals).bit_length() - 1
        wanted = max(inputs if exhaustive else 0, thoroughness.sample_bits)
        widths = [register.width for register in contract.signature.inputs]
        widths += [1] * contract.functors.controlled
        batch_bits = max(min(wanted, room), thoroughness.least_sample_bits)
        return cls(
            widths,
            contract.signature.x_width,
            exhaustive,
            batch_bits,
            all_promises_of(contract.net),
        )

    @property
    def batch_size(self) -> int:
        return 1 << self.batch_bits

    @property
    def are_known(self) -> bool:
        """False if no input is known that keeps the promises. There are then no batches."""
        return has_known_inputs(self.promises, self.x_width)

    def __str__(self) -> str:
        if self.exhaustive:
            count = 1 << sum(self.widths)
            for promise in self.promises:
                if isinstance(promise, Assumption):
                    return "all inputs that keep the promises"
                count = (count >> promise.width) * promise.limit
            return f"all {count:,} inputs"
        return f"{self.batch_size:,} random inputs and corner cases"

    def batches(self, rng: Random) -> Iterator[list[int]]:
        """Each is a word for each input bit."""
        ones, x = (1 << self.batch_size) - 1, self.x_width
        for words in self._unpromised_batches(rng) if self.are_known else ():
            yield keep_promises(words[:x], self.promises, ones) + words[x:]

    def _unpromised_batches(self, rng: Random) -> Iterator[list[int]]:
        inputs, size = sum(self.widths), self.batch_size
        if not self.exhaustive:
            corners = size // 8
            pairs = zip(
                random_patterns(inputs, size - corners, rng),
                _corner_cases(self.widths, corners, rng),
                strict=True,
            )
            yield [random << corners | corner for random, corner in pairs]
            return
        yield from all_inputs(inputs, self.batch_bits)


def _corner_cases(widths: Sequence[int], cases: int, rng: Random) -> Iterator[int]:
    """Each port is 0, all ones, or a value that ports share, at times with an end bit flipped.

    The first case is all zeros, and the second all ones.
    """

    def sometimes() -> int:
        return rng.getrandbits(cases) & rng.getrandbits(cases)

    shared = [rng.getrandbits(cases) for _ in range(max(widths, default=0))]
    is_shared = sometimes()
    for width in widths:
        fill = rng.getrandbits(cases) & ~is_shared
        for bit in range(width):
            word = fill | shared[bit] & is_shared
            if bit in (0, width - 1):
                word ^= sometimes()
            yield word & ~0b11 | 0b10
