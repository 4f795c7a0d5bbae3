"""Level 2 keeps only what is proved, and the proof travels with the result."""

import math
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import nullcontext

import pytest
from hypothesis import given
from support import networks, table

import xag2qs
from xag2qs import Xag
from xag2qs._arithmetic import words
from xag2qs._logic.blocks import glue_of
from xag2qs._logic.cones import cone
from xag2qs._logic.copying import copy_gate, finish_copy, start_copy
from xag2qs._logic.ports import add_same_outputs, cleaned, with_same_inputs
from xag2qs._optimize import jit, loading, portfolio, proved_search
from xag2qs._optimize.annealing.annealer import Annealer
from xag2qs._optimize.default.retracing import is_proved_by_retracing
from xag2qs._optimize.diagrams.symmetric import symmetric_network
from xag2qs._prove import steps
from xag2qs._prove.evidence import fingerprint, is_proved_equal
from xag2qs._prove.symmetry import are_equal_counters


def with_rare_fault(net):
    """Wrong on one input alone, which no simulation meets."""
    copy, rng = with_same_inputs(net), random.Random(5)
    inputs = copy.input_literals
    outputs = copy.add_network(net, inputs)
    rare = words.all_of(copy, [bit ^ rng.getrandbits(1) for bit in inputs])
    outputs[-1] = copy.add_xor(outputs[-1], rare)
    return add_same_outputs(copy, net, outputs)


def wasteful_adder(width):
    net = Xag("wasteful")
    carry, total = 0, []
    for a, b in zip(net.add_input("a", width), net.add_input("b", width), strict=True):
        total.append(net.add_xor(net.add_xor(a, b), carry))
        carry = net.add_or(
            net.add_or(net.add_and(a, b), net.add_and(a, carry)), net.add_and(b, carry)
        )
    net.add_output("y", [*total, carry])
    return net


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    monkeypatch.setattr(Annealer, "stalled", property(lambda annealer: annealer.rounds >= 1))


@pytest.fixture
def proved():
    source = wasteful_adder(12)
    return source, xag2qs.optimize(source, 2, jobs=1)


def test_a_wrong_pass_is_left_out(monkeypatch):
    source = wasteful_adder(20)
    wrong = with_rare_fault(xag2qs.optimize(source))
    monkeypatch.setattr(
        portfolio.Portfolio, "improve", lambda run: run._apply("it", lambda *_: wrong, 1)
    )
    with pytest.warns(UserWarning, match="a step of it was wrong"):
        result = xag2qs.optimize(source, 2, jobs=1)
    assert fingerprint(result) == fingerprint(source)


def test_a_wrong_round_of_annealing_is_left_out(monkeypatch):
    real = Annealer.cut_ands
    monkeypatch.setattr(Annealer, "cut_ands", lambda *given: with_rare_fault(real(*given)))
    monkeypatch.setattr(portfolio, "collapse", lambda net, *_: net)
    source = wasteful_adder(20)
    with pytest.warns(UserWarning, match="a step of annealing was wrong"):
        result = xag2qs.optimize(source, 2, jobs=1)
    assert (xag2qs.check_equivalence(source, result).status, result.and_count) == ("proved", 20)


@pytest.mark.parametrize("faulty", [False, True])
def test_a_large_network_is_proved_window_by_window(monkeypatch, faulty):
    def step(window, _):
        sizes.append(window.node_count)
        better = xag2qs.optimize(window)
        return with_rare_fault(better) if faulty and len(sizes) == 2 else better

    monkeypatch.setattr(proved_search, "TUNING", proved_search.ProofTuning(window_gates=100))
    source, sizes = wasteful_adder(60), []
    search = proved_search.ProvedSearch(source, False, time.monotonic() + 600, None)
    with pytest.warns(UserWarning, match="was wrong") if faulty else nullcontext():
        search.apply_locally("it", step, search.end, random.Random(0))
    assert max(sizes) < source.node_count / 2
    assert search.best.and_count < source.and_count
    assert xag2qs.check_equivalence(source, search.best).status == "proved"


def test_a_wrong_step_of_the_default_is_left_out(monkeypatch):
    def wrong_rounds(net, _, way, __):
        return way.note("it", with_rare_fault(xag2qs.optimize(net)))

    monkeypatch.setattr(proved_search, "run_default_rounds", wrong_rounds)
    source = wasteful_adder(20)
    search = proved_search.ProvedSearch(source, False, time.monotonic() + 600, None)
    with pytest.warns(UserWarning, match="a step of the default was wrong"):
        search.follow_default()
    assert xag2qs.check_equivalence(source, search.best).status == "proved"


def test_level_2_goes_on_from_the_default_and_leaves_to_verify_what_it_could_not_prove(monkeypatch):
    monkeypatch.setattr(proved_search, "TUNING", proved_search.ProofTuning(default_share=0))
    source = wasteful_adder(12)
    result = xag2qs.optimize(source, 2, jobs=1)
    assert result.and_count == xag2qs.optimize(source).and_count
    assert not is_proved_equal(source, result)
    assert is_proved_by_retracing(source, result, time.monotonic() + 600)
    assert not is_proved_by_retracing(source, with_rare_fault(result), time.monotonic() + 600)


def test_a_step_without_time_for_its_proof_is_left_out():
    source = wasteful_adder(20)
    checked = steps.check_step(source, xag2qs.optimize(source), time.monotonic())
    assert checked == steps.CheckedStep(source, is_whole=False, is_refuted=False)


def test_an_undecided_step_keeps_the_signals_that_were_proved(monkeypatch):
    source = wasteful_adder(20)
    monkeypatch.setattr(
        steps, "compare_by_position", lambda *_, **__: xag2qs.Equivalence("undecided")
    )
    checked = steps.check_step(source, with_rare_fault(xag2qs.optimize(source)), math.inf)
    assert not checked.is_whole
    assert checked.network.and_count < 30
    assert xag2qs.check_equivalence(source, checked.network).status == "proved"


def test_counters_are_told_from_each_other_and_from_a_near_miss():
    def at_least(least):
        net = Xag()
        count = words.popcount(net, net.add_input("x", 30))
        below = words.less_than(net, count, words.constant(least, len(count)))
        net.add_output("y", below ^ 1)
        return net

    counter = symmetric_network(at_least(15), [0] * 30)
    assert are_equal_counters(at_least(15), counter, math.inf)
    assert not are_equal_counters(at_least(16), counter, math.inf)
    assert not are_equal_counters(with_rare_fault(counter), counter, math.inf)


@given(networks(max_inputs=5, max_gates=30))
def test_a_fingerprint_ignores_order_and_dead_gates(net):
    copy, copies = start_copy(net)
    for node in cone(net, [literal >> 1 for literal in reversed(net.output_literals)]):
        copies[node] = copy_gate(copy, net, node, copies)
    assert fingerprint(finish_copy(copy, net, copies)) == fingerprint(net)


@given(networks(max_inputs=2, max_gates=3, max_outputs=1), networks(2, 3, 1))
def test_equal_fingerprints_mean_equal_functions(a, b):
    assert fingerprint(a) != fingerprint(b) or table(a) == table(b)


def test_the_proof_survives_a_copy_but_no_edit_or_swap(proved):
    source, result = proved
    assert is_proved_equal(cleaned(source), cleaned(result))
    assert with_rare_fault(result).notes == result.notes
    assert not is_proved_equal(source, with_rare_fault(result))
    assert not is_proved_equal(with_rare_fault(source), result)
    result.add_output("more", 1)
    assert not is_proved_equal(source, result)


def test_each_block_and_glue_carries_its_proof():
    block, top = wasteful_adder(3), Xag()
    x = top.add_input("x", 6)
    top.add_output("y", top.add_network(wasteful_adder(2), top.add_call(block, x)))
    result = xag2qs.optimize(top, 2, jobs=1)
    assert result.and_count < top.and_count
    for old, new in zip((block, top), (*result.block_counts(), result), strict=True):
        assert is_proved_equal(glue_of(old), glue_of(new))


def test_compiling_is_reported_and_does_not_count_as_time(monkeypatch):
    loading.load_search()
    clock, misses = [0.0], [False]

    class SlowCompiler(loading.Workers):
        def submit(self, _):
            self.compiling = Future()
            workers.append(self)
            return self.compiling

    def progress(status):
        seen.append(status)
        if status.startswith("compiling"):
            clock[0] += 1000
            workers[0].compiling.set_result(None)

    seen, workers, real = [], [], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: real() + clock[0])
    monkeypatch.setattr(loading, "_load_from_cache", lambda: misses.pop() if misses else True)
    monkeypatch.setattr(loading, "Workers", SlowCompiler)
    result = xag2qs.optimize(wasteful_adder(3), 2, jobs=1, progress=progress)
    assert (seen[0], result.and_count) == ("compiling the search, once: 0 s", 3)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_while_compiling_is_clean_and_leaves_no_process(tmp_path):
    script = (
        "import signal, xag2qs\n"
        # A job in the background starts with the signal ignored.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "net = xag2qs.from_expression('a & b | a & c')\n"
        "print(xag2qs.optimize(net, 2, progress=lambda s: print(s, flush=True)).and_count)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) as run:
        lines = [run.stdout.readline() for _ in range(2)]
        run.send_signal(signal.SIGINT)
        # A worker shares the pipe of errors, so that ends only when every process has.
        rest, errors = run.communicate()
    assert all(line.startswith("compiling the search") for line in lines)
    assert (run.returncode, rest.split()[-1], errors) == (0, "3", "")
    assert not list(tmp_path.rglob("walk*"))


def test_the_cache_follows_every_compiled_file(tmp_path, monkeypatch):
    entry, callee = tmp_path / "entry.py", tmp_path / "callee.py"
    monkeypatch.setattr(jit, "_compiled_files", {callee})
    entry.write_text("")
    digests = set()
    for text in ("a = 1", "a = 2", "a = 1"):
        callee.write_text(text)
        digests.add(jit._source_digest(entry))
    assert len(digests) == 2
