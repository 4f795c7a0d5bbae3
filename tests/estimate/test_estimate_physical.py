import base64
import json
import math
import re
import shlex
import sys
from dataclasses import replace
from itertools import accumulate

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import SAMPLES

import xag2qs
from xag2qs._cli.main import main
from xag2qs._estimate import qre as runner
from xag2qs._estimate.binomial import binomial_quantile
from xag2qs._estimate.machine import Machine
from xag2qs._estimate.physical import Counts

ADDER = SAMPLES / "adder4.v"


def wide_and(x: xag2qs.UInt[20]) -> xag2qs.Bit:
    return x == 0


@pytest.fixture
def run(capsys):
    def run(command, options, status=0):
        assert main([command, str(ADDER), *shlex.split(options)]) == status
        return capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def front():
    return xag2qs.explore(xag2qs.read(f"{SAMPLES / 'arithmetic.py'}:add"), points=4, jobs=1)


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
@pytest.mark.parametrize(
    ("machine", "hardware", "settings", "code"),
    [
        (
            Machine(error_rate=1e-4, gate_time_ns=70),
            "GateBased",
            {"error_rate": 1e-4, "gate_time": 70, "measurement_time": 100},
            "SurfaceCode",
        ),
        (Machine(architecture="majorana", error_budget=1e-4), "Majorana", {}, "ThreeAux"),
        (Machine(architecture="neutral_atom"), "NeutralAtom", {}, "SurfaceCode"),
        (
            Machine(architecture="neutral_atom", code="surface_low_move"),
            "NeutralAtom",
            {},
            "SurfaceCodeLowMove",
        ),
    ],
)
def test_the_front_is_that_of_qre_on_the_emitted_code(
    machine, hardware, settings, code, and_gate, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "cirq", None)  # qre would take seconds to import it.
    from qdk import Context, qre
    from qdk.qre import models
    from qdk.qre.application import QSharpApplication

    # A run that is long enough not to wait for a factory.
    oracle = xag2qs.compile(wide_and, and_gate=and_gate)
    context = Context()
    context.eval(oracle.qsharp())
    counts = context.logical_counts("{ use x = Qubit[20]; use y = Qubit[1]; WideAnd(x, y); }")
    query = getattr(models, code).q(**({"single_rail": False} if code == "ThreeAux" else {}))
    table = qre.estimate(
        QSharpApplication(counts),
        getattr(models, hardware)(**settings),
        query * models.RoundBasedFactory.q(code_query=query, cache_dir=tmp_path),
        max_error=machine.error_budget,
        use_graph=False,
    )
    physical = xag2qs.estimate(oracle, machine=replace(machine, factory="round_based")).physical
    theirs = sorted((entry.qubits, entry.runtime) for entry in table)
    assert [(point.qubits, point.runtime_ns) for point in physical.front] == theirs
    assert physical.volume == min(qubits * time for qubits, time in theirs)
    assert physical.error <= machine.error_budget


def test_clifford_oracles_need_no_factory():
    oracle = xag2qs.compile(xag2qs.from_expression("a ^ b"))
    physical = xag2qs.estimate(oracle).physical
    assert (physical.runtime_ns, physical.factories, physical.factory_qubits) == (0, 0, 0)
    assert physical.qubits > oracle.cost.qubits
    assert xag2qs.estimate(oracle, machine=None).physical is None


def test_a_tiny_oracle_waits_for_its_factory_on_the_code_that_it_needs():
    majority = xag2qs.compile(xag2qs.read(SAMPLES / "majority.v"))
    machine = Machine(error_budget=1e-9, factory="round_based")
    physical = xag2qs.estimate(majority, machine=machine).physical
    assert physical.code_distance == 21 and physical.error <= 1e-9
    assert max(point.code_distance for point in physical.front) <= 25


@pytest.mark.parametrize("rate", [1e-300, 2e-3, 7e-3])
def test_high_and_low_error_rates_give_an_answer(rate):
    assert runner.estimate_physical(Counts(5, 4, 0, 1), Machine(error_rate=rate)).error <= 0.01


@given(st.sampled_from([0.01, 0.005, 1 / 300]), st.integers(1, 1000), st.floats(0.001, 0.999))
@example(1 / 300, 967, 0.5428)
def test_the_binomial_quantile(level, trials, chance):
    terms = (
        math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)
    )
    exact = next(k for k, total in enumerate(accumulate(terms)) if total >= level)
    wide = trials * chance * (1 - chance) > 80
    assert abs(binomial_quantile(level, trials, chance) - exact) <= wide


def test_slices_agree_with_one_run(monkeypatch):
    counts = Counts(100, 1 << 26, 0, 1 << 24)
    whole = runner.estimate_physical(counts, Machine())
    monkeypatch.setattr(runner, "_MOST_CYCLES", 5 << 16)
    sliced = runner.estimate_physical.__wrapped__(counts, Machine())
    assert (whole.slices, sliced.slices) == (1, 256)
    assert (sliced.qubits, sliced.runtime_ns) == (whole.qubits, whole.runtime_ns)
    assert sliced.error == pytest.approx(whole.error)


def test_run_times_beyond_64_bits_do_not_wrap():
    physical = runner.estimate_physical(Counts(10, 1 << 60, 0, 0), Machine(error_rate=1e-4))
    assert physical.runtime_ns == (1 << 60) * physical.code_distance * (5 * 50 + 100)
    assert physical.error <= 0.01
    slow = Machine(gate_time_ns=10**9, measurement_time_ns=10**9)
    with pytest.raises(xag2qs.LimitError, match="overflows"):
        runner.estimate_physical(Counts(10, 1 << 28, 0, 0), slow)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--code three_aux", 2, "use 'surface'"),
        ("--architecture majorana --gate-time-ns 5", 2, "only measurements"),
        ("--architecture majorana --error-rate 1e-3", 2, "must be one of"),
        ("--error-rate 0.02", 2, "threshold"),
        ("--error-budget 1", 2, "below 1"),
        ("--error-budget nan", 2, "above 0"),
        ("--gate-time-ns 0", 2, "at least 1"),
        ("--logical --error-budget 0.1", 2, "no machine options"),
        ("--error-budget 1e-200", 1, "cannot be met"),
        ("--error-rate 9.9e-3", 1, "cannot be met"),
        ("--target 3", 2, "add --grover"),
        ("--grover", 2, "needs a target"),
        ("--grover --target 3 --fix a", 2, "port=value"),
        ("--grover --target 3 --target carry=1", 2, "port=value"),
        ("--grover --target 3 --kind xor", 2, "kind 'phase'"),
    ],
)
def test_refusals(run, options, status, message):
    result = run("estimate", options, status)
    assert message in result.err
    assert result.out == ""


def test_estimate_on_the_command_line(run):
    data = json.loads(run("estimate", "--json --error-budget 1e-3").out)
    assert data["qdk"] == {key: data[key] for key in Counts._fields}
    physical = data["physical"]
    assert physical["machine"]["error_budget"] == 1e-3
    assert physical["qubits"] in [point["qubits"] for point in physical["front"]]
    assert re.search(rf"\* +{physical['qubits']:,} ", run("estimate", "--error-budget 1e-3").out)
    assert json.loads(run("estimate", "--json --logical").out)["physical"] is None


def test_a_search_on_the_command_line(run):
    search = "--grover --fix a=3 --fix a=9 --target sum=8 --target sum=0xe"
    grover = json.loads(run("estimate", f"{search} --json").out)["grover"]
    assert (grover["pairs"], grover["iterations"], grover["physical"]["slices"]) == (2, 3, 1)
    failed = run("estimate", f"{search} --error-budget 1e-200", 1).out
    assert "3 iterations" in failed and "cannot be met" in failed


def test_ranking_agrees_with_estimate(front):
    ranked = front.ranked()
    volumes = [point.physical.volume for point in ranked.points]
    assert volumes == sorted(volumes) and len(set(volumes)) > 1
    assert {point.cost for point in ranked.points} == {point.cost for point in front.points}
    best = ranked.points[0]
    oracle = xag2qs.compile(front.network, optimize=0, max_qubits=best.max_qubits)
    assert xag2qs.estimate(oracle).physical == best.physical


def test_points_over_budget_come_last(front):
    first, second = front.points[:2]
    hopeless = replace(first, cost=replace(first.cost, t_count=1 << 900))
    ranked = replace(front, points=(hopeless, second)).ranked()
    assert [point.physical is None for point in ranked.points] == [False, True]
    assert ranked.summary()["points"][1]["physical_qubits"] is None
    assert "over budget" in ranked._repr_html_()


def test_ranking_on_the_command_line(run):
    assert "physical" not in run("explore", "--jobs 1 --logical").out
    assert "The least physical cost has" in run("explore", "--jobs 1").out
    plain, ranked = (
        json.loads(run("explore", f"--jobs 1 --json {o}").out) for o in ("", "--physical")
    )
    assert plain["winner"] == ranked["points"][0] and "volume" not in plain["points"][0]
    assert "qubit-seconds" in run("explore", "--jobs 1 --physical").out
    heading, first, *_ = run("explore", "--jobs 1 --error-budget 0.1 --csv").out.splitlines()
    row = dict(zip(heading.split(","), first.split(","), strict=True))
    assert int(row["volume"]) == int(row["physical_qubits"]) * int(row["runtime_ns"])
    failed = run("explore", "--jobs 1 --error-budget 1e-200", 1).err
    assert "T gates" in failed and "cannot be met" in failed


def test_a_front_in_a_notebook_keeps_names_as_text(front):
    html = replace(front, name='<script>"$x$&')._repr_html_()
    svg = base64.b64decode(re.search(r'base64,([^"]+)', html)[1]).decode()
    assert html.count("<tr>") == len(front.points) + 1
    for text in (html, svg):
        assert "&lt;script&gt;" in text and "<script" not in text


@pytest.mark.parametrize(
    ("architecture", "code"),
    [
        ("gate_based", None),
        ("majorana", None),
        ("neutral_atom", "surface"),
        ("neutral_atom", "surface_low_move"),
    ],
)
def test_every_parameter_of_a_machine_takes_effect(architecture, code):
    machine = Machine(architecture=architecture, code=code, error_rate=1e-4, error_budget=1e-6)
    changes = [{"error_rate": 1e-5}, {"error_budget": 0.1}, {"measurement_time_ns": 10}]
    changes += [{"gate_time_ns": 10}] if architecture != "majorana" else []
    counts = Counts(100, 0, 0, 10_000)
    before = runner.estimate_physical(counts, machine).volume
    for change in changes:
        assert runner.estimate_physical(counts, replace(machine, **change)).volume < before, change
