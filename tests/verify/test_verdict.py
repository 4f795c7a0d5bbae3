"""`verify` says what it proved and what it left open, and keeps its time limit."""

import json
from dataclasses import replace
from unittest.mock import ANY

import pytest
from oracles import adder, build, repeated_products
from support import SAMPLES

import xag2qs
from xag2qs import Check, Verification
from xag2qs._cli.main import main
from xag2qs._export import kmx
from xag2qs._replay import watch
from xag2qs._verify import emitted
from xag2qs._verify import verify as verify_module
from xag2qs._verify.proof import optimization

ADDER = str(SAMPLES / "adder4.v")


def test_a_proved_oracle_is_verified(capsys):
    assert main(["verify", ADDER, "--require-proof"]) == 0
    assert capsys.readouterr().out.endswith("Verified: no check failed.\n")
    assert main(["verify", ADDER, "--json", "--time-limit", "60"]) == 0
    assert json.loads(capsys.readouterr().out)["proved"] is True


def test_an_open_proof_is_named_and_fails_only_on_request(monkeypatch, capsys):
    name = optimization.OPTIMIZATION
    monkeypatch.setattr(
        optimization.RewriteProver,
        "prove_optimization",
        lambda *_: Check(name, "not checked", "undecided"),
    )
    assert main(["verify", ADDER]) == 0
    text = capsys.readouterr().out
    assert "Verified" not in text
    assert text.endswith(f"Not proved. No check failed; left open: {name}.\n")
    assert main(["verify", ADDER, "--require-proof", "--json"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert (data["verified"], data["proved"]) == (True, False)


def test_written_code_cannot_be_proved(capsys):
    assert main(["verify", ADDER, "--qsharp", "Add.qs", "--require-proof"]) != 0
    assert "simulated, not proved" in capsys.readouterr().err


def test_a_design_too_large_to_run_is_proved_all_the_same(monkeypatch):
    monkeypatch.setattr(verify_module, "_MOST_STEPS_THROUGH_CALLS", 100)
    monkeypatch.setattr(emitted, "_BUDGET", replace(emitted._BUDGET, seconds_per_step=1))
    result = xag2qs.verify(build(repeated_products(6)))
    assert result.proved
    assert [check.name for check in result.left_open] == ["replay", "Q# simulator"]
    assert result.verdict.startswith("Proved. No check failed; left open: replay")


@pytest.mark.parametrize("kind", ["xor", "fresh"])
def test_the_body_alone_is_simulated_if_all_forms_are_too_much(monkeypatch, kind):
    oracle = build(adder(8), kind=kind)
    budget = replace(emitted._BUDGET, commas=oracle.qsharp().count(",") - 1)
    monkeypatch.setattr(emitted, "_BUDGET", budget)
    body, others = xag2qs.verify(oracle).checks[-2:]
    assert (body.name, body.coverage) == ("Q# simulator", "sampled")
    assert (others.name, others.coverage) == ("Q# simulator of the other forms", "not checked")


def test_kickmix_catches_a_fault_in_its_text_alone(monkeypatch):
    pytest.importorskip("kickmix")
    oracle, instructions = build(adder(4)), kmx._instructions
    assert Check("kickmix", "exhaustive", ANY) in xag2qs.verify(oracle).checks
    monkeypatch.setattr(kmx, "_instructions", lambda circuit: [*instructions(circuit), "Z q1"])
    with pytest.raises(xag2qs.VerificationError, match="'kickmix' failed: the phase is wrong"):
        xag2qs.verify(oracle)


def test_what_the_time_limit_cuts_short_is_left_open(monkeypatch):
    oracle, now, stages = build(adder(8)), [0.0], []

    def progress(stage):
        stages.append(stage)
        now[0] += 100 * (stage == "proof with a control")

    monkeypatch.setattr(watch.time, "monotonic", lambda: now[0])
    result = xag2qs.verify(oracle, time_limit=50, progress=progress)
    assert result.left_open == result.checks[3:]
    assert result.left_open[0].name == "proof with a control"
    assert not result.proved
    assert "replay" in stages


def test_a_fault_found_in_the_simulators_own_process_is_reported():
    oracle = build(adder(3))
    text = oracle.qsharp()
    oracle.qsharp = lambda: text.replace("CZ(", "((_, _) => ())(")
    with pytest.raises(xag2qs.VerificationError, match="wrong phase"):
        xag2qs.verify(oracle, time_limit=120)


def test_a_notebook_shows_a_table_in_which_names_stay_text():
    html = Verification((Check("proof of <b>", "proved", "all inputs"),))._repr_html_()
    assert html.startswith("<table>")
    assert "proof of &lt;b&gt;" in html
    assert "Verified" in html


def test_a_search_brings_its_own_proof(monkeypatch):
    oracle = xag2qs.compile(xag2qs.read(ADDER), optimize=2, time_limit=1, jobs=1)
    monkeypatch.setattr(optimization, "compare_networks", None)
    assert xag2qs.verify(oracle).proved
