"""Circuits and commands for real functions."""

import json
import re
import shutil
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from oracles import replay
from support import ROOT, SAMPLES

import xag2qs as x
from xag2qs import Bit, Fixed, UFixed, UInt, approximate
from xag2qs._cli.dispatch import dispatch

ANGLE = f"{SAMPLES / 'rotation' / 'rotate.py'}:angle"


def root(t: UFixed[0, 18]) -> UFixed[1, 14]:
    return approximate(np.sqrt, t, UFixed[1, 14])


def odd(t: Fixed[4, 26], k: UInt[16]) -> UInt[16]:
    return UInt[16].wrap(k + approximate(np.tanh, t, Fixed[1, 14]).bits)


def tangled(a: UInt[5], b: UInt[5], k: UInt[16]) -> UInt[16]:
    """Gates before and after, a block around the function, and an argument that is read again."""
    y = x.block(root)(UFixed[0, 18].from_bits((a - b) ** 2 * 255))
    return UInt[16].wrap(k + (y.bits if y > 0.3 else a))


def above(t: UFixed[0, 18]) -> Bit:
    return root(t) > t + 0.2


IN_PLACE = {"kind": "inplace", "update": ("k",)}


@cache
def narrowest(function, **options):
    return x.compile(function, strategy="narrow", **options)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (root, {}),
        (root, {"kind": "fresh"}),
        (root, {"profile": "base"}),
        (above, {"kind": "phase"}),
        (odd, IN_PLACE),
        (odd, IN_PLACE | {"profile": "base"}),
        (tangled, IN_PLACE),
    ],
)
def test_narrow_circuits_take_each_and_at_most_twice(function, options):
    wide, narrow = x.compile(function, **options), narrowest(function, **options)
    replay(narrow)
    assert narrow.cost.qubits < 0.6 * wide.cost.qubits
    assert narrow.cost.toffoli_count < 2.3 * wide.cost.toffoli_count


@pytest.mark.parametrize(("function", "options"), [(root, {}), (odd, IN_PLACE)])
def test_a_cap_is_met_by_the_same_means(function, options):
    narrow = narrowest(function, **options).cost
    capped = x.compile(function, max_qubits=narrow.qubits, **options).cost
    assert capped.qubits <= narrow.qubits and capped.toffoli_count <= narrow.toffoli_count


def test_a_cap_below_the_chain_is_refused_with_the_fewest_qubits():
    with pytest.raises(x.LimitError) as caught:
        x.compile(root, max_qubits=45)
    fewest = caught.value.fewest_qubits
    assert x.compile(root, max_qubits=fewest).cost.qubits == fewest


def test_a_narrow_circuit_runs_in_the_qdk(tmp_path):
    narrowest(odd, **IN_PLACE).write(tmp_path / "Odd.qs")
    checks = x.verify_qsharp(
        tmp_path / "Odd.qs", x.from_function(odd), name="Odd", **IN_PLACE
    ).checks
    assert [check.coverage for check in checks] == ["sampled", "proved"]


def test_a_sum_of_squares_before_the_function_runs_in_place():
    net = x.read(f"{ROOT / 'benchmarks' / 'workloads' / 'functions.py'}:coulomb")
    cost = x.compile(net, kind="inplace", update=["k"], strategy="narrow").cost
    assert cost.toffoli_count < 2 * net.and_count and cost.qubits < net.input_count + 110


def test_verify_reports_the_bound_and_its_method(capsys):
    assert dispatch(["verify", ANGLE, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    (bound,) = report["error_bounds"]
    assert (bound["method"], bound["inputs"], bound["tolerance"]) == ("exhaustive", 7 << 13, 1e-5)
    assert 0 < bound["bound"] <= 1e-5 and report["proved"]
    assert report["checks"][-1]["name"] == "error bound"


def test_eval_takes_and_prints_real_numbers(tmp_path, capsys):
    (path := tmp_path / "dot.py").write_text(
        "from xag2qs import *\n"
        "def dot(v: Array[Fixed[2, 2], 2], s: UFixed[1, 3]) -> Fixed[5, 5]:\n"
        "    return (v[0] + v[1]) * s\n"
    )
    assert dispatch(["eval", str(path), "v=-1.5,1/4", "s=0.6"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "for v = -1.5, 0.25",
        "for s = 0.625",
        "result = -0.78125 (bits 0x3e7)",
    ]
    assert dispatch(["eval", str(path), "v=0x11", "s=1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["reals"]["result"] == "0.5"
    for value, message in ("s=2", "holds 0 to just under 2"), ("s=1/0", "not a real number"):
        assert dispatch(["eval", str(path), "v=0,0", value]) == 2
        assert message in capsys.readouterr().err


def test_draw_plots_the_error(tmp_path):
    assert dispatch(["draw", ANGLE, "-o", str(tmp_path / "error.svg")]) == 0
    assert "The error of angle" in (tmp_path / "error.svg").read_text("utf-8")
    with pytest.raises(x.UsageError, match="no error to plot"):
        x.draw(x.from_expression("a & b"), error=True)


def test_the_sample_rotates_a_qubit(tmp_path):
    folder = shutil.copytree(SAMPLES / "rotation", tmp_path / "rotation")
    printed = subprocess.check_output([sys.executable, folder / "rotate.py"], text=True)
    found = re.findall(r"x = (\d): the amplitude is ([\d.]+),", printed)
    assert {int(t): float(amplitude) for t, amplitude in found} == pytest.approx(
        {t: 0.5 / t for t in (1, 3, 5, 7)}, abs=1.1e-5
    )
