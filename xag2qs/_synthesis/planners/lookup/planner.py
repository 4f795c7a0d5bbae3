"""Chooses how to split a table's address: the fewest ANDs that fit the qubits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Final

from xag2qs._arithmetic.tables import algebraic_normal_form
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.simulation import all_ones, cached_projections
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.planners.lookup.plans import Monomials, Split
from xag2qs._synthesis.routine import Routine, execute


@dataclass(frozen=True)
class Tuning:
    """The largest function that is treated as a table, and which are nothing but a table."""

    most_inputs: int = 16
    most_table_bits: int = 1 << 21  # the circuit has a CNOT or a CZ for every other one
    most_simulated_bits: int = 1 << 32  # entries times nodes
    least_plain_bits: int = 1 << 13  # below this, the other planners are quick
    most_plain_bits_for_each_xor: int = 8  # a random table has about 4
    least_plain_xors_for_each_and: int = 12


_TUNING: Final = Tuning()


def is_plain_table(net: Xag) -> bool:
    """Whether the gates only spell a large table out, in dense parities that plan slowly."""
    if net.input_count > _TUNING.most_inputs:
        return False
    bits, xors = net.output_count << net.input_count, net.xor_count
    return (
        _TUNING.least_plain_bits <= bits <= _TUNING.most_plain_bits_for_each_xor * xors
        and xors >= _TUNING.least_plain_xors_for_each_and * net.and_count
    )


def lookup_work(task: Task) -> int:
    """About the work of finding a network's table and its splits; zero if it is too large."""
    net, count = task.net, task.net.input_count
    if not 2 <= count <= _TUNING.most_inputs or net.output_count << count > _TUNING.most_table_bits:
        return 0
    gates = net.and_count + net.xor_count
    if gates << count > _TUNING.most_simulated_bits:
        return 0
    return 100 + gates + (gates << count >> 14) + (count * net.output_count << count >> 4)


def lookup_solution(task: Task, qubits: float, toffolis: float = math.inf) -> Routine | None:
    """The cheapest look-up on at most `qubits` with fewer than `toffolis`, if there is one.

    With n inputs, n - 1 ancillas always suffice, and erasing takes about 2 * 2**(n/2) ANDs.
    """
    for split in _splits(task, qubits, toffolis):
        solution = execute(partial(_plan, split), task)
        if solution.qubits <= qubits:
            return solution
    return None


def holding_lookup(task: Task, toffolis: float) -> tuple[Circuit, Circuit] | None:
    """A look-up that leaves its monomials as garbage, and its adjoint, which then takes no AND."""
    if not (splits := _splits(task, math.inf, toffolis)):
        return None
    executor = Executor(task)
    splits[0].write(monomials := Monomials(executor, keeps=True))
    y, middle = list(executor.y.values()), executor.position
    held = [*y, *monomials.wires.values()]
    for wire, terms in zip(y, splits[0].polynomials, strict=True):
        executor.add_into(wire, (), terms & 1)
    splits[0].negate(monomials, [executor.measure(wire) for wire in y])
    monomials.clear()
    return executor.circuit(held, slice(middle)), executor.circuit(held, slice(middle, None))


def _splits(task: Task, qubits: float, toffolis: float) -> list[Split]:
    """Those that may fit, the cheapest first."""
    net, count = task.net, task.net.input_count
    if not lookup_work(task) or qubits < task.floor:
        return []
    tables = net.simulate(cached_projections(count), all_ones(count))
    polynomials = [algebraic_normal_form(table, count) for table in tables]
    # Measuring y out frees its wires.
    spare = qubits - (task.floor if task.writes else task.x_width)
    splits = [Split(polynomials, count, low) for low in range(count) if _products(low) <= spare]
    counts = {split: _and_count(split, task.writes) for split in splits}
    cheap = [split for split in splits if counts[split] * (1 if task.measures else 2) < toffolis]
    return sorted(cheap, key=counts.__getitem__)


def _plan(split: Split, executor: Executor) -> None:
    if executor.task.functors.controlled:
        # The control is one more address bit, and a factor of every monomial.
        shifted = [polynomial << (1 << split.count) for polynomial in split.polynomials]
        split = Split(shifted, split.count + 1, split.low)
    if executor.task.writes:
        split.write(Monomials(executor))
    else:
        signs = [executor.sign_of(i, terms & 1) for i, terms in enumerate(split.polynomials)]
        split.negate(Monomials(executor), signs)


def _and_count(split: Split, writes: bool) -> int:
    products = split.products if writes else {}
    paired = [high | 1 for high, made in products.items() if made]
    highs = split.high_monomials_for([*split.coefficients, *paired])
    walked = sum(high.bit_count() > 1 for high in highs)
    return _products(split.low) + walked + sum(map(len, products.values()))


def _products(bits: int) -> int:
    """The monomials of two or more of so many bits."""
    return (1 << bits) - bits - 1
