"""Q# that a user wrote or edited is checked against a network."""

import json

import pytest
from support import SAMPLES

import xag2qs
from xag2qs._cli.main import main

MAJORITY = """
operation Vote(x : Qubit[], y : Qubit[]) : Unit is Adj + Ctl {
    CCNOT(x[0], x[1], y[0]);
    CCNOT(x[0], x[2], y[0]);
    CCNOT(x[1], x[2], y[0]);
    EXTRA
}
"""


def check(tmp_path, extra="", text=MAJORITY, **options):
    (tmp_path / "vote.qs").write_text(text.replace("EXTRA", extra))
    net = xag2qs.read(SAMPLES / "majority.v")
    return xag2qs.verify_qsharp(tmp_path / "vote.qs", net, **{"name": "Vote", **options})


@pytest.mark.parametrize("extra", ["", "Std.Diagnostics.DumpMachine();"])
def test_a_right_operation_passes_with_its_functors(tmp_path, extra):
    (result,) = check(tmp_path, extra).checks
    assert result.coverage == "exhaustive"
    assert "Vote, Adjoint Vote, Controlled Vote" in result.detail


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("CZ(x[0], x[1]);", "Vote leaves a wrong phase"),
        ("Controlled X(x, y[0]);", "Vote leaves a wrong value.* for input 0x7"),
        ("R(PauliI, 1.0, y[0]);", "Controlled Vote leaves a wrong phase"),
        ("use q = Qubit(); CNOT(x[0], q);", "released"),
    ],
)
def test_a_wrong_operation_fails(tmp_path, extra, cause):
    with pytest.raises(xag2qs.VerificationError, match=cause):
        check(tmp_path, extra)


@pytest.mark.parametrize(
    ("extra", "options", "cause"),
    [
        ("Missing(x);", {}, r"vote\.qs:6: "),
        ("", {"name": "Other"}, "no operation Other"),
        ("", {"kind": "phase"}, r"must take \(x : Qubit\[\]\)"),
        ("", {"name": "Vote; fail"}, "not the name"),
    ],
)
def test_bad_code_gets_a_message(tmp_path, extra, options, cause):
    with pytest.raises(xag2qs.Error, match=cause):
        check(tmp_path, extra, **options)


def test_code_that_never_ends_is_stopped(tmp_path):
    text = MAJORITY.replace(" is Adj + Ctl", "")
    with pytest.raises(xag2qs.LimitError, match="not verified"):
        check(tmp_path, "while true {}", text, time_limit=2)


def test_an_edited_project_on_the_command_line(tmp_path, capsys):
    source, folder = str(SAMPLES / "adder4.v"), tmp_path / "Adder"
    xag2qs.compile(xag2qs.read(source), kind="fresh").write(folder)
    command = ["verify", source, "--qsharp", str(folder), "--kind", "fresh", "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["verified"]
    runtime = folder / "src" / "OracleRuntime.qs"
    runtime.write_text(runtime.read_text(encoding="utf-8").replace("CZ(a, b);", ""), "utf-8")
    assert main(command) == 1
    assert "wrong phase" in json.loads(capsys.readouterr().out)["error"]


def test_an_operation_is_found_under_its_name_with_the_numbers_run_together(tmp_path):
    (result,) = check(tmp_path, text=MAJORITY.replace("Vote", "Vote23"), name="Vote2_3").checks
    assert "Vote23" in result.detail


def test_an_operation_in_place_is_checked_with_all_its_functors(tmp_path):
    def add(a: xag2qs.UInt[3], b: xag2qs.UInt[3]) -> xag2qs.UInt[3]:
        return xag2qs.UInt[3].wrap(a + b)

    text = """operation Add(x : Qubit[]) : Unit is Adj + Ctl {
        Std.Arithmetic.RippleCarryTTKIncByLE(x[0..2], x[3..5]); EXTRA
    }"""
    path, options = tmp_path / "add.qs", {"kind": "inplace", "update": ["b"]}
    path.write_text(text.replace("EXTRA", ""))
    (result,) = xag2qs.verify_qsharp(path, xag2qs.from_function(add), **options).checks
    assert "Add, Adjoint Add, Controlled Add, Controlled Adjoint Add" in result.detail
    path.write_text(text.replace("EXTRA", "CZ(x[0], x[4]);"))
    with pytest.raises(xag2qs.VerificationError, match="wrong phase"):
        xag2qs.verify_qsharp(path, xag2qs.from_function(add), **options)


def test_an_operation_is_found_behind_its_namesake_in_the_prelude(tmp_path):
    net = xag2qs.read(SAMPLES / "majority.v")
    net.name = "MX"
    xag2qs.compile(net).write(tmp_path / "project")
    (result,) = xag2qs.verify_qsharp(tmp_path / "project", net).checks
    assert result.coverage == "exhaustive"
    assert "Main.MX" in result.detail
