import json
import os

import pytest
from support import table

import xag2qs
from xag2qs._cli.main import main

MAJORITY = "a & b | a & c | b & c"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main([*arguments, "--format", "expression"]) == status
        return capsys.readouterr()

    return run


def test_optimize_writes_a_smaller_equal_network(run):
    result = run("optimize", MAJORITY, "-o", "out.v", "--json")
    data = json.loads(result.out)
    assert (data["before"]["and_count"], data["and_count"], data["and_depth"]) == (5, 1, 1)
    written = xag2qs.read("out.v")
    assert (written.and_count, written.xor_count) == (1, data["xor_count"])
    assert table(written) == table(xag2qs.from_expression(MAJORITY))
    assert result.err == ""


def test_optimize_refuses_bad_usage_and_writes_nothing(run):
    assert "cannot tell a format" in run("optimize", MAJORITY, "-o", "out.qs", status=2).err
    assert "jobs" in run("optimize", MAJORITY, "-o", "out.v", "--jobs", "0", status=2).err
    assert os.listdir() == []


def test_equivalent_gives_each_of_its_answers(run, monkeypatch):
    def answer(other, status):
        return json.loads(run("equivalent", MAJORITY, other, "--json", status=status).out)

    nothing = {"counterexample": None, "output": None, "assumptions": []}
    assert answer("a & b ^ c & (a ^ b)", 0) == {"status": "proved", **nothing}
    wrong = "a & b | a & c"
    assert answer(wrong, 1) == {
        "status": "refuted",
        "counterexample": "0x6",
        "output": 0,
        "assumptions": [],
    }
    assert "differs for input 0x6" in run("equivalent", MAJORITY, wrong, status=1).out
    assert "3 input bits" in run("equivalent", MAJORITY, "a & b", status=2).err
    monkeypatch.setattr(
        xag2qs, "check_equivalence", lambda *_, **__: xag2qs.Equivalence("undecided")
    )
    assert answer(MAJORITY, 1) == {"status": "undecided", **nothing}
