"""Inputs that keep a network's promises. Checks leave the other inputs out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from random import Random
from typing import Final, NamedTuple

from xag2qs._errors import InputError
from xag2qs._logic.blocks import flattened, operands_of
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.promises import add_promises_kept, in_words
from xag2qs._logic.simulation import first_case, random_patterns
from xag2qs._logic.xag import Assumption, Promise, Xag
from xag2qs._prove.clauses import Encoding

Promises = Sequence[Promise | Assumption]

_TRIED_CASES: Final = 4096
_EXAMPLES: Final = 16
_MOST_ENCODED_GATES: Final = 100_000
# The solver's conflicts times the gates, for its first example: a few seconds.
_SOLVER_WORK: Final = 30_000_000
_MOST_CONFLICTS: Final = 30_000
_CONFLICTS_FOR_VARIETY: Final = 100
# In each step of the walk away from the examples, one bit in 2 to this power flips.
_STEP_SIZES: Final = (1, 1, 2, 3, 4, 5, 6)

NO_INPUT_KNOWN: Final = "no input was found that keeps the promises"


class _Examples(NamedTuple):
    test: Xag  # whether an input keeps the promises
    values: tuple[int, ...]  # inputs that do
    exist: bool | None  # None if the search was cut off


def has_known_inputs(promises: Promises, inputs: int) -> bool:
    """Whether `keep_promises` can do its work."""
    return _are_limits(promises) or bool(_examples(tuple(promises), inputs).values)


def check_promises_can_be_kept(promises: Promises, inputs: int) -> None:
    """Refuse promises that are proved to leave no input, since any claim would then be true."""
    if not _are_limits(promises) and _examples(tuple(promises), inputs).exist is False:
        last = [each for each in promises if isinstance(each, Assumption)][-1]
        words = "; ".join(dict.fromkeys(map(in_words, promises)))
        raise InputError(f"no input keeps all that is promised: {words}", last.file, last.line)


def keep_promises(words: list[int], promises: Promises, ones: int) -> list[int]:
    """Replace each case that breaks a promise by one that does not. The others stay as they are."""
    _bring_below_limits(words, promises, ones)
    if _are_limits(promises):
        return words
    test, values, _ = _examples(tuple(promises), len(words))
    if not (broken := test.simulate(words, ones)[0] ^ ones):
        return words
    rng, cases, left = Random(0), ones.bit_length(), broken
    for turn, value in enumerate(values):
        taken = left
        for _ in range((len(values) - turn - 1).bit_length()):
            taken &= rng.getrandbits(cases)
        words = [word | taken if value >> i & 1 else word & ~taken for i, word in enumerate(words)]
        left ^= taken
    # A few examples would test little, so each case walks at random among the inputs allowed.
    for size in _STEP_SIZES:
        flips = [broken] * len(words)
        for _ in range(size):
            flips = [flip & rng.getrandbits(cases) for flip in flips]
        (kept,) = test.simulate([a ^ b for a, b in zip(words, flips, strict=True)], ones)
        words = [word ^ flip & kept for word, flip in zip(words, flips, strict=True)]
    for index in _unread_inputs(test):
        words[index] ^= broken & rng.getrandbits(cases)
    return words


def _are_limits(promises: Promises) -> bool:
    return all(isinstance(promise, Promise) for promise in promises)


def _bring_below_limits(words: list[int], promises: Promises, ones: int) -> None:
    """An odd value that is too large goes to the top of the range, and an even one loses bits."""
    for _, start, width, limit in (each for each in promises if isinstance(each, Promise)):
        bits = words[start : start + width]
        to_top = _at_least(bits, limit, ones) & bits[0]
        bits = [bit | to_top if limit - 1 >> i & 1 else bit & ~to_top for i, bit in enumerate(bits)]
        for index in reversed(range(width)):
            if not (too_large := _at_least(bits, limit, ones)):
                break
            bits[index] &= ~too_large
        words[start : start + width] = bits


def _at_least(bits: Sequence[int], limit: int, ones: int) -> int:
    cases = ones
    for index, bit in enumerate(bits):
        cases = cases & bit if limit >> index & 1 else cases | bit
    return cases


def _unread_inputs(test: Xag) -> list[int]:
    read = {bit >> 1 for node in test.live_nodes() for bit in operands_of(test, node)}
    read.add(test.output_literals[0] >> 1)
    return [index for index, bit in enumerate(test.input_literals) if bit >> 1 not in read]


@lru_cache(maxsize=8)
def _examples(promises: tuple[Promise | Assumption, ...], inputs: int) -> _Examples:
    """From random inputs where those suffice, and else from SAT."""
    test, rng, ones = Xag("promises"), Random(0), (1 << _TRIED_CASES) - 1
    x = test.add_input("x", inputs) if inputs else []
    test.add_output("kept", add_promises_kept(test, x, promises))
    words = random_patterns(inputs, _TRIED_CASES, rng)
    _bring_below_limits(words, promises, ones)
    kept = list(set_bits(test.simulate(words, ones)[0]))
    values = [first_case(words, 1 << case) for case in rng.sample(kept, min(len(kept), _EXAMPLES))]
    exist: bool | None = True if values else None
    is_enough = len(set(values)) >= _EXAMPLES // 2
    if not is_enough and test.and_count + test.xor_count <= _MOST_ENCODED_GATES:
        solved, answer = _solved(flattened(test), rng)
        values, exist = values + solved, exist or answer
    return _Examples(test, tuple(dict.fromkeys(values)), exist)


def _solved(test: Xag, rng: Random) -> tuple[list[int], bool | None]:
    """Some inputs that pass, each with as many random bits as are easily had, and if any exists."""
    encoding, x = Encoding(test, "cadical"), test.input_literals
    with encoding.solver as solver:
        solver.add_clause([encoding.literal(test.output_literals[0])])
        conflicts = min(_MOST_CONFLICTS, _SOLVER_WORK // test.node_count)
        if not (answer := solver.solve(conflicts=conflicts)):
            return [], answer
        values = [encoding.witness(x)]
        for _ in range(_EXAMPLES):
            wishes = [encoding.literal(bit ^ rng.getrandbits(1)) for bit in rng.sample(x, len(x))]
            while wishes := wishes[: len(wishes) // 2]:
                if solver.solve(wishes, _CONFLICTS_FOR_VARIETY):
                    values.append(encoding.witness(x))
                    break
        return values, True
