"""The circuit with the fewest ANDs for any one function of up to five inputs."""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path

from xag2qs._arithmetic.sboxes.formula import Formula, formula_network, substituted
from xag2qs._logic.simulation import all_ones
from xag2qs._logic.xag import Xag
from xag2qs._optimize.rewriting.classify import INPUTS, signature, transformation

CLASSES_FILE = Path(__file__).with_name("classes.txt")


@lru_cache(maxsize=1 << 12)
def optimal_network(count: int, table: int) -> Xag:
    """The function `table` of `count` inputs, the first of which counts least. Do not change it."""
    padded = _padded(count, table)
    representative, formula = _class_of(padded)
    change = transformation(padded, representative)
    assert change is not None, "a signature belongs to one class"
    real = (2 << count) - 1  # the padding is held at zero
    products, (output,) = substituted(formula, [mask & real for mask in change.inputs], count)
    return formula_network(count, Formula(products, (output ^ change.offset & real,)))


def _padded(count: int, table: int) -> int:
    if not 0 <= count <= INPUTS or table >> (1 << count):
        raise ValueError(f"{table:#x} of {count} inputs is not a table of up to {INPUTS} inputs")
    return table * (all_ones(INPUTS) // all_ones(count))


@lru_cache(maxsize=1 << 16)
def _class_of(table: int) -> tuple[int, Formula]:
    return classes()[signature(table)]


@cache
def classes() -> dict[tuple[int, ...], tuple[int, Formula]]:
    """For the signature of each class, the table of one member and its optimal circuit."""
    found = {}
    for line in CLASSES_FILE.read_text(encoding="ascii").splitlines():
        if not line.startswith("#"):
            table, *operands, output = (int(word, 16) for word in line.split())
            products = tuple(zip(operands[::2], operands[1::2], strict=True))
            found[signature(table)] = table, Formula(products, (output,))
    return found
