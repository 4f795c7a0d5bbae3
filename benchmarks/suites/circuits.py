"""Generated reversible circuits in place, against their own cost; and the speed of reading."""

from __future__ import annotations

import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import xag2qs
from benchmarks.tables import Cell, Target, print_table, print_targets, progress

Gate = Sequence[int]  # its controls, and then its target
_SECONDS_TO_READ = 10


class Circuit(NamedTuple):
    name: str
    inputs: int
    ancillas: int
    gates: list[Gate]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", metavar="NAME", help="rows that start like this")
    parser.add_argument("--verify", action="store_true", help="also prove each")


def run(arguments: Namespace) -> bool:
    wanted = tuple(arguments.only or [""])
    rows: list[list[Cell]] = []
    targets: list[Target] = []
    with tempfile.TemporaryDirectory() as scratch:
        for circuit in (each for each in _circuits() if each.name.startswith(wanted)):
            progress(circuit.name)
            net = xag2qs.read(_written(circuit, Path(scratch) / "circuit.tfc"))
            toffolis = sum(len(gate) - 2 for gate in circuit.gates if len(gate) > 2)
            qubits = circuit.inputs + circuit.ancillas + max(map(len, circuit.gates)) - 3
            rows.append([circuit.name, toffolis, qubits])
            for cap in (None, qubits):
                oracle = xag2qs.compile(net, kind="inplace", max_qubits=cap)
                if arguments.verify and not xag2qs.verify(oracle).proved:
                    return False
                rows[-1] += [oracle.cost.toffoli_count, oracle.cost.qubits]
            targets.append(Target(f"{circuit.name}: capped", toffolis, oracle.cost.toffoli_count))
        for suffix in ("qc", "qasm", "kmx") if "reading".startswith(wanted) else ():
            path = _written(_random(1000, 1_000_000, 2), Path(scratch) / f"circuit.{suffix}")
            start = time.process_time()
            xag2qs.read(path)
            seconds = time.process_time() - start
            targets.append(Target(f"a million gates of .{suffix}: s", _SECONDS_TO_READ, seconds))
    columns = [f"{who}: {x}" for who in ("file", "ours", "capped") for x in ("Toffolis", "qubits")]
    print_table("Reversible circuits", ["circuit", *columns], rows)
    print_targets(targets)
    return True


def _circuits() -> Iterator[Circuit]:
    yield from (_cuccaro(32), _vedral(16), _field_product(16, [0, 1, 3, 5]))
    yield Circuit("increment of 16 bits", 16, 0, [range(top + 1) for top in range(15, -1, -1)])
    ladder: list[Gate] = [(0, 1, 17), *((at, 15 + at, 16 + at) for at in range(2, 15))]
    yield Circuit("NOT with 16 controls", 17, 14, [*ladder, (15, 30, 16), *ladder[::-1]])
    yield from (_random(8, 60, 3), _random(24, 200, 2), _random(24, 200, 5))


def _cuccaro(n: int) -> Circuit:
    """Cuccaro et al., quant-ph/0410184."""
    columns = [(at - 1 if at else 2 * n, n + at, at) for at in range(n)]
    up = [gate for c, b, a in columns for gate in ((a, b), (a, c), (c, b, a))]
    down = [gate for c, b, a in columns[::-1] for gate in ((c, b, a), (a, c), (c, b))]
    return Circuit(f"Cuccaro's adder of {n} bits", 2 * n, 1, [*up, *down])


def _vedral(n: int) -> Circuit:
    """Vedral et al., quant-ph/9511018."""
    columns = [(2 * n + at, at, n + at) for at in range(n)]
    carries = [[(a, b, c + 1), (a, b), (c, b, c + 1)] for c, a, b in columns[:-1]]
    gates: list[Gate] = [gate for carry in carries for gate in carry]
    for (c, a, b), carry in zip(columns[::-1], [[], *carries[::-1]], strict=True):
        gates += [*carry[::-1], (a, b), (c, b)]
    return Circuit(f"Vedral's adder of {n} bits", 2 * n, n, gates)


def _field_product(n: int, taps: Sequence[int]) -> Circuit:
    """Adds a product into a third word, row by row. In between, b is multiplied by x."""
    gates: list[Gate] = []
    shifts: list[Gate] = []
    b = list(range(n, 2 * n))
    for row in range(n):
        b = [b[-1], *b[:-1]] if row else b
        shifts += (shift := [(b[0], b[tap]) for tap in taps[1:] if row])
        gates += [*shift, *((row, b[at], 2 * n + at) for at in range(n))]
    return Circuit(f"product in GF(2^{n})", 3 * n, 0, [*gates, *shifts[::-1]])


def _random(lines: int, count: int, most: int) -> Circuit:
    rng = Random(0)
    gates: list[Gate] = [rng.sample(range(lines), rng.randint(2, most + 1)) for _ in range(count)]
    return Circuit(f"random, {lines} lines, up to {most} controls", lines, 0, gates)


def _written(circuit: Circuit, path: Path) -> Path:
    count, gates = circuit.inputs + circuit.ancillas, circuit.gates
    if path.suffix == ".qasm":
        lines = [f"OPENQASM 2.0;\nqreg q[{count}];"]
        lines += ["c" * (len(x) - 1) + f"x {','.join(f'q[{at}]' for at in x)};" for x in gates]
    elif path.suffix == ".kmx":
        lines = ["C" * (len(x) - 1) + "X" + "".join(f" q{at}" for at in x) for x in gates]
    else:
        names = [f"q{at}" for at in range(count)]
        ports = " ".join(names[: circuit.inputs])
        lines = [f".v {' '.join(names)}\n.i {ports}\n.o {ports}\nBEGIN"]
        lines += [f"t{len(x)} {' '.join(names[at] for at in x)}" for x in gates] + ["END"]
    path.write_text("\n".join(lines) + "\n")
    return path
