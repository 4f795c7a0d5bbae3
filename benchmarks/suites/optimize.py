"""AND counts before and after optimisation, beside the published results.

A count is shown only once the result is proved equal to the circuit as it was read.
"""

from __future__ import annotations

import json
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import xag2qs
from benchmarks.corpus import Case, Corpus, add_corpus_arguments, load_corpus
from benchmarks.tables import (
    Cell,
    Figures,
    Target,
    mean_ratio,
    pairs,
    print_figures,
    print_table,
    print_targets,
    progress,
)
from xag2qs._optimize.optimize import prepare
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.optimization import RewriteProver

_REFERENCES = ("and", "date20_and", "best_and")
_MEAN_TARGETS = {("paper", 1): 0.50, ("paper", 2): 0.47, ("epfl", 2): 1.15}
_ADDERS = {"epfl/adder.aig": 128, "bristol-old/adder_32bit.txt": 32}
_NETLISTS = Path(__file__).parents[1] / "workloads" / "netlists"
_NETLIST_TARGETS = {1: 1.12, 2: 1.02}
_BELOW_BEST = 5
_MOST_SECONDS = {1: 10, 2: 67}
_SECONDS_TO_PROVE = 120
_FILES = {"epfl": "epfl/*.aig", "bristol": "bristol/*.txt"}


def add_arguments(parser: ArgumentParser) -> None:
    add_corpus_arguments(parser)
    parser.add_argument("-O", dest="level", type=int, choices=(1, 2), default=1, help="default: 1")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each circuit")
    parser.add_argument("--jobs", type=int, metavar="N", help="default: all cores")
    parser.add_argument(
        "--set",
        choices=("paper", "netlists", *_FILES),
        default="paper",
        help="the folder to take the circuits from; default: paper",
    )


def run(arguments: Namespace) -> bool:
    corpus = load_corpus(arguments)
    cases = _cases_of(corpus, arguments.set)
    prepare(arguments.level)
    figures = {}
    failures: list[tuple[Cell, Cell]] = []
    for case in cases:
        try:
            row = figures[case.name] = _measure(case, arguments)
        except xag2qs.UsageError:
            raise
        except xag2qs.Error as error:
            progress(f"{case.name}: {error}")
            failures.append((case.name, str(error)))
        else:
            progress(f"{case.name}: {row['ANDs before']} -> {row['ANDs']} ANDs")
    print_figures(
        f"{arguments.set}, -O{arguments.level}", figures, dict.fromkeys(_REFERENCES, "ANDs")
    )
    if compared := pairs(figures, "ANDs", "best_and"):
        print(f"Below best_and: {sum(a < b for a, b in compared)} of {len(compared)}.\n")
    targets = [*_corpus_targets(arguments, figures)] if corpus.complete and not failures else []
    if arguments.level == 1:
        targets += _adder_targets(corpus, arguments)
    print_targets(targets)
    if failures:
        print_table("Failures", ["circuit", "error"], failures)
    return not failures


def _cases_of(corpus: Corpus, folder: str) -> list[Case]:
    if folder == "paper":
        return list(corpus.cases)
    if folder == "netlists":  # Our own designs, as Yosys and ABC leave them.
        best = json.loads((_NETLISTS / "best.json").read_text())
        return [Case(_NETLISTS / f"{name}.aig", {"best_and": best[name]}) for name in best]
    references = {case.name: case.reference for case in corpus.cases}
    cases = [
        Case(path, references.get(path.stem, {}))
        for path in sorted(corpus.root.glob(_FILES[folder]))
        if path.stem.lower() != "license" and (not corpus.only or path.stem in corpus.only)
    ]
    if not cases:
        raise xag2qs.UsageError(f"{corpus.root / folder} holds none of these circuits")
    return cases


def _measure(case: Case, arguments: Namespace) -> dict[str, float]:
    given = xag2qs.read(case.path)
    start = time.monotonic()
    net = xag2qs.optimize(
        given, arguments.level, time_limit=arguments.time_limit, jobs=arguments.jobs
    )
    seconds = time.monotonic() - start
    prover = RewriteProver(Watch(_SECONDS_TO_PROVE), seed=0)
    if prover.prove_optimization(given, net).coverage != "proved":
        raise xag2qs.CheckError("that the result computes the same function is undecided")
    return {
        "ANDs before": given.and_count,
        "ANDs": net.and_count,
        **{key: case.reference[key] for key in _REFERENCES if key in case.reference},
        "XORs before": given.xor_count,
        "XORs": net.xor_count,
        "CNOTs before": xag2qs.compile(given, optimize=0).cost.cnot_count,
        "CNOTs": xag2qs.compile(net, optimize=0).cost.cnot_count,
        "seconds": seconds,
    }


def _corpus_targets(arguments: Namespace, figures: Figures) -> Iterator[Target]:
    key = arguments.set, arguments.level
    if key in _MEAN_TARGETS:
        ratio = mean_ratio(figures, "ANDs", "and")
        yield Target("ANDs / and, geometric mean", _MEAN_TARGETS[key], ratio)
        slowest = max(row["seconds"] for row in figures.values())
        yield Target("seconds, slowest circuit", _MOST_SECONDS[arguments.level], slowest)
    if arguments.set == "netlists":
        ratio = mean_ratio(figures, "ANDs", "best_and")
        yield Target("ANDs / best_and, geometric mean", _NETLIST_TARGETS[arguments.level], ratio)
    if key == ("netlists", 1):
        slowest = max(row["seconds"] for row in figures.values())
        yield Target("seconds, slowest circuit", _MOST_SECONDS[1], slowest)
    if key == ("paper", 2):
        compared = pairs(figures, "ANDs", "best_and")
        others = sum(ours >= best for ours, best in compared)
        yield Target("circuits not below best_and", len(compared) - _BELOW_BEST, others)


def _adder_targets(corpus: Corpus, arguments: Namespace) -> Iterator[Target]:
    for relative, optimum in _ADDERS.items():
        if path := corpus.extra(relative):
            yield Target(
                f"ANDs of {relative}", optimum, _measure(Case(path, {}), arguments)["ANDs"]
            )
