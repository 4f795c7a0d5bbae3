"""Files of the kinds that break logic tools, through to their Q# in the QDK.

awkward/README.md explains the keys of awkward/expected.json.
"""

import json
from pathlib import Path

import pytest
import qdk

from xag2qs._cli.commands import load_commands
from xag2qs._cli.dispatch import build_parser
from xag2qs._cli.inputs import read_network
from xag2qs._cli.main import main

INPUTS = Path(__file__).parent / "awkward"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())
GOOD = [name for name, entry in EXPECTED.items() if "error_names" not in entry]
BOUNDS = {"file_toffolis": "toffoli_count", "most_toffolis": "toffoli_count"}
BOUNDS |= {"file_qubits": "qubits"}
KEYS = {"inputs", "outputs", "table", "samples", "error_names", "error_line", "or_refused", "topic"}
KEYS |= {"function", "args", "search_args", "search_prints", *BOUNDS}
# The option that chooses the expected reading of an ambiguous table.
WAYS_OUT = {
    "bit_columns.csv": ["--table-layout", "columns"],
    "index_row.csv": ["--table-layout", "rows"],
    "hex_inputs.csv": ["--table-base", "10"],
}
# Each case runs in superposition with the first, so a wrong phase shows as well as a wrong bit.
# The QDK itself fails if an ancilla is released dirty.
HARNESS = """
operation Flip(bits : BigInt, qs : Qubit[]) : Unit is Ctl {
    for i in 0..Length(qs) - 1 { if ((bits >>> i) &&& 1L) == 1L { X(qs[i]); } }
}
operation Holds(call : Qubit[] => Unit, size : Int, cases : (BigInt, BigInt, Bool)[]) : Bool {
    mutable holds = true;
    let (firstBefore, firstAfter, firstSign) = cases[0];
    for (before, after, sign) in cases {
        use (side, qs) = (Qubit(), Qubit[size]);
        H(side);
        Flip(firstBefore, qs);
        Controlled Flip([side], (before ^^^ firstBefore, qs));
        call(qs);
        Flip(firstAfter, qs);
        Controlled Flip([side], (after ^^^ firstAfter, qs));
        if sign != firstSign { Z(side); }
        H(side);
        set holds = holds and Std.Diagnostics.CheckAllZero([side] + qs);
        ResetAll([side] + qs);
    }
    holds
}
"""


@pytest.fixture
def compile_entry(tmp_path, monkeypatch, capsys):
    """Run `compile` on an entry. Gives the JSON that it prints, and its command line."""
    monkeypatch.chdir(INPUTS)

    def compile_entry(name, *flags):
        words = ["compile", spec(name), *EXPECTED[name].get("args", []), *flags]
        words += ["-o", str(tmp_path / "oracle.qs"), "--json"]
        status = main(words)
        report = json.loads(capsys.readouterr().out)
        assert (status != 0) == ("error" in report)
        if "needs Yosys" in report.get("error", ""):
            pytest.skip("no Yosys is installed")
        return report, words

    return compile_entry


def spec(name):
    return ":".join(filter(None, [name, EXPECTED[name].get("function")]))


def cause_of(report, name):
    """The message of a refusal, without the name of the file, which it must hold."""
    assert name in report["error"]
    assert "internal fault" not in report["error"]
    return report["error"].replace(name, "").lower()


def pairs_of(entry):
    pairs = entry["samples"] if "samples" in entry else enumerate(entry["table"])
    return [(x, y) for x, y in pairs if y is not None]


def qsharp_gives(source, name, net, pairs, kind="xor", update=None):
    """Whether the operation takes each input of `pairs` to its output."""
    width = net.input_count
    ports = [port.name for port in net.input_ports for _ in range(port.width)]
    updated = [at for at, port in enumerate(ports) if not update or port in update]
    wires = [*(updated if kind == "inplace" else ()), *range(width, width + net.output_count)]
    wires = [] if kind == "phase" else wires[: net.output_count]
    size = max([width - 1, *wires]) + 1
    cases = []
    for x, y in pairs:
        after = x
        for at, wire in enumerate(wires):
            after = after & ~(1 << wire) | (y >> at & 1) << wire
        cases.append(f"({x}L, {after}L, {json.dumps(kind == 'phase' and y == 1)})")
    registers = f"qs[...{width - 1}], qs[{width}...]" if size > width else "qs"
    context = qdk.Context()
    context.set_quantum_seed(1)
    context.eval(source)
    context.eval(f"namespace Harness {{ {HARNESS} }}")
    return context.eval(f"Harness.Holds(qs => {name}({registers}), {size}, [{', '.join(cases)}])")


def test_every_key_is_understood():
    assert {key for entry in EXPECTED.values() for key in entry} <= KEYS


@pytest.mark.parametrize("name", GOOD)
def test_a_good_file_gives_its_values_in_the_qdk(name, compile_entry):
    expected = EXPECTED[name]
    report, words = compile_entry(name)
    if name in WAYS_OUT:
        assert WAYS_OUT[name][0] in cause_of(report, name)
        report, words = compile_entry(name, *WAYS_OUT[name])
    elif "error" in report and expected.get("or_refused"):
        assert cause_of(report, name)
        assert report["line"]
        return
    assert report.get("error") is None
    assert (report["inputs"], report["outputs"]) == (expected["inputs"], expected["outputs"])
    for key in BOUNDS.keys() & expected.keys():
        assert report[BOUNDS[key]] <= expected[key]
    arguments = build_parser(load_commands(["compile"])).parse_args(words)
    net, pairs = read_network(arguments, spec(name)), pairs_of(expected)
    assert [(x, net.evaluate(x)) for x, _ in pairs] == pairs
    source = Path(report["output"]).read_text("utf-8")
    assert qsharp_gives(source, report["name"], net, pairs, report["kind"], arguments.update)


@pytest.mark.parametrize("name", [name for name in GOOD if "search_args" in EXPECTED[name]])
def test_a_search_prints_its_answers(name, monkeypatch, capsys):
    monkeypatch.chdir(INPUTS)
    assert main(["search", spec(name), *EXPECTED[name]["search_args"]]) == 0
    output = capsys.readouterr().out
    for text in EXPECTED[name]["search_prints"]:
        assert text in output


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in GOOD])
def test_a_bad_file_gets_its_message(name, compile_entry):
    report, _ = compile_entry(name)
    assert EXPECTED[name]["error_names"] in cause_of(report, name)
    assert EXPECTED[name].get("error_line") in (None, report.get("line"))


@pytest.mark.parametrize("fault", ["", "Z(x[0]);", "X(y[0]);", "CNOT(x[1], x[0]);"])
def test_the_harness_finds_a_planted_fault(read_text, fault):
    source = f"operation F(x : Qubit[], y : Qubit[]) : Unit {{ CCNOT(x[0], x[1], y[0]); {fault} }}"
    net = read_text("and.expr", "a & b")
    assert qsharp_gives(source, "F", net, list(enumerate([0, 0, 0, 1]))) == (not fault)
