"""Factories, the other forms, many calls and sweeps."""

import csv
import json
import shlex
from dataclasses import asdict, fields
from xml.etree import ElementTree

import pytest

import xag2qs
from benchmarks.workloads import parameters
from xag2qs import Bit, Machine, UInt
from xag2qs._cli.main import main
from xag2qs._estimate.physical import Counts
from xag2qs._estimate.qre import estimate_physical

AES = Counts(qubits=280, t_count=46_400, ccz_count=0, measurements=11_600)


def add(a: UInt[6], b: UInt[6]) -> UInt[6]:
    return UInt[6].wrap(a + b)


def compare(a: UInt[6], b: UInt[6]) -> tuple[Bit, Bit]:
    return a < b, a == b


def less(a: UInt[6], b: UInt[6]) -> Bit:
    return a < b


@pytest.fixture
def run(capsys):
    def run(options, status=0):
        assert main(["estimate", f"{parameters.__file__}:product", *shlex.split(options)]) == status
        result = capsys.readouterr()
        return result.err if status else result.out

    return run


@pytest.mark.parametrize("counts", [AES, Counts(50, 0, 10**7, 10**7), Counts(5, 4, 1, 1)])
def test_the_best_factory_is_the_best_of_all_kinds(counts):
    kinds = ("round_based", "litinski", "cultivation")
    each = [estimate_physical(counts, Machine(factory=kind)) for kind in kinds]
    assert [estimate.factory for estimate in each] == list(kinds)
    best = estimate_physical(counts, Machine())
    assert best.volume == min(estimate.volume for estimate in each) <= 0.8 * each[0].volume
    assert best.error <= 0.01
    for point in (point for estimate in each for point in estimate.front):
        assert any(
            x.qubits <= point.qubits and x.runtime_ns <= point.runtime_ns for x in best.front
        )


def test_ccz_states_serve_only_ccz_gates():
    assert estimate_physical(Counts(50, 0, 10**7, 10**7), Machine()).ccz_states
    assert not estimate_physical(Counts(50, 4 * 10**7, 0, 10**7), Machine()).ccz_states


def test_a_factory_that_is_too_noisy_says_so():
    with pytest.raises(xag2qs.LimitError, match="use the factory 'best'"):
        estimate_physical(Counts(50, 10**12, 0, 0), Machine(factory="cultivation"))


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (add, {}),
        (compare, {}),
        (compare, {"profile": "base", "and_gate": "ccz"}),
        (less, {"kind": "phase"}),
        (less, {"classical": ["a"]}),
        (add, {"kind": "inplace", "update": ["b"]}),
        (add, {"kind": "fresh"}),
        (add, {"kind": "compute"}),
    ],
)
def test_the_forms_cost_what_the_qdk_counts(function, options):
    from qdk import Context

    oracle = xag2qs.compile(function, **options)
    estimate, context = xag2qs.estimate(oracle, machine=None), Context()
    context.eval(oracle.qsharp())
    sizes = oracle._program.signature.sizes
    arrays = "".join(f"use {name} = Qubit[{size}]; " for name, size in sizes.items())
    arguments = "21, " * ("classical" in options) + ", ".join(sizes)
    calls = {"adjoint": f"Adjoint {oracle.name}({arguments})"}
    if options.get("kind") in ("fresh", "compute"):
        assert estimate.controlled is None
    else:
        calls["controlled"] = f"use c = Qubit[1]; Controlled {oracle.name}(c, ({arguments}))"
    for form, call in calls.items():
        counts = context.logical_counts(f"{{ {arrays}{call}; }}")
        cczs = counts["cczCount"] + counts["ccixCount"]
        theirs = counts["numQubits"], counts["tCount"], cczs, counts["measurementCount"]
        assert Counts.of(getattr(estimate, form)) == theirs, form


def test_calls_share_their_qubits_and_their_budget(run):
    one, many = (json.loads(run(f"--json --calls {calls}")) for calls in ("1", "10^6"))
    assert {field.name for field in fields(xag2qs.Cost)} <= one.keys() & one["controlled"].keys()
    for ours, theirs in (one, many), (one["controlled"], many["controlled"]):
        assert theirs["qubits"] == ours["qubits"]
        for key in ("t_count", "toffoli_count", "toffoli_depth", "depth"):
            assert theirs[key] == 10**6 * ours[key]
    assert many["physical"]["code_distance"] > one["physical"]["code_distance"]
    assert many["physical"]["runtime_ns"] > 10**6 * one["physical"]["runtime_ns"]
    assert many["physical"]["error"] <= 0.01


def test_a_sweep_has_the_rows_of_single_estimates(run, tmp_path):
    run(f"--sweep n=4,8 -o {tmp_path / 'n.csv'}")
    rows = list(csv.DictReader((tmp_path / "n.csv").read_text().splitlines()))
    assert [row["n"] for row in rows] == ["4", "8"]
    estimate = xag2qs.estimate(xag2qs.compile(parameters.product))
    assert {key: int(rows[1][key]) for key in asdict(estimate.cost)} == asdict(estimate.cost)
    assert int(rows[1]["physical_qubits"]) == estimate.physical.qubits


def test_a_sweep_as_a_plot(run, tmp_path):
    assert "Toffoli depth" in run(f"--sweep n=2,3,16 --logical -o {tmp_path / 'n.svg'}")
    texts = set(ElementTree.parse(tmp_path / "n.svg").getroot().itertext())
    assert {"Toffoli gates", "logical qubits", "n", "16"} <= texts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sweep n", "NAME=A,B,C"),
        ("--sweep n=4,,8", "NAME=A,B,C"),
        ("--sweep m=4,8", "'m'"),
        ("--sweep n=4,x", "for n=x"),
        ("--sweep n=1,2 --max-qubits 7", "for n=2"),
        ("--sweep n=4 --set n=8", "both --set and --sweep"),
        ("--sweep n=4 --sweep m=8", "one parameter"),
        ("--sweep n=4 -o n.txt", ".csv"),
        ("--sweep n=4 --grover --target 1", "leave out"),
        ("-o n.csv", "add --sweep"),
        ("--calls 0", "at least 1"),
        ("--calls 2 --grover --target 1", "leave out"),
        ("--factory litinski --architecture majorana", "use 'best'"),
        ("--factory cultivation --error-rate 2e-3", "at most 0.001"),
    ],
)
def test_refusals(options, message, capsys):
    assert main(["estimate", f"{parameters.__file__}:product", "--logical", *options.split()]) != 0
    assert message in capsys.readouterr().err


def test_to_qre_gives_what_estimate_does():
    from qdk import qre
    from qdk.qre import models

    oracle = xag2qs.compile(parameters.product)
    hardware = models.GateBased(error_rate=1e-3, gate_time=50, measurement_time=100)
    query = models.SurfaceCode.q() * models.Litinski19Factory.q()
    table = qre.estimate(xag2qs.to_qre(oracle), hardware, query, max_error=0.01, use_graph=False)
    ours = xag2qs.estimate(oracle, machine=Machine(factory="litinski")).physical
    assert min(entry.qubits * entry.runtime for entry in table) == ours.volume
