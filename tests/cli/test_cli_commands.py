import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import SAMPLES

import xag2qs
from xag2qs import _compile
from xag2qs._cli import inputs
from xag2qs._cli.commands import load_commands
from xag2qs._cli.main import main

COMMANDS = load_commands()
COST_KEYS = {"name", "inputs", "outputs", "and_count", "qubits", "ancillas", "t_count"}
COST_KEYS |= {"t_depth", "cnot_count", "measurements"}
PORTS = """module ports(a, b, y, z);
  input [1:0] a; input b; output [1:0] y; output z;
  assign y[0] = a[0] & b; assign y[1] = a[1] ^ b; assign z = ~b;
endmodule
"""


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    (tmp_path / "ports.v").write_text(PORTS)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return run


def raising(error):
    def fail(*args, **kwargs):
        raise error

    return fail


@pytest.mark.parametrize("example", [line for command in COMMANDS for line in command.examples])
def test_examples_in_the_help_work(run, example):
    assert example in run(f"{example.split()[0]} --help").out
    assert run(example).out
    assert isinstance(json.loads(run(f"{example} --json").out), dict)


def test_version_and_help(run):
    assert run("--version").out == f"xag2qs {xag2qs.__version__}\n"
    assert all(command.summary[:20] in run("--help").out for command in COMMANDS)


def test_options_reach_the_compiler(run, tmp_path):
    data = json.loads(
        run(
            "compile ports.v -o o.bc --json --name Mine -O0 --strategy direct --profile base "
            "--and-gate ccz --prepare 0b101 --msb-first --seed 3 --jobs 1 --time-limit 2.5"
        ).out
    )
    options = {"strategy": "direct", "profile": "base", "and_gate": "ccz", "prepare": 5}
    net = xag2qs.read("ports.v", msb_first=True)
    oracle = xag2qs.compile(net, name="Mine", optimize=0, **options)
    assert (tmp_path / "o.bc").read_bytes() == oracle.qir()
    assert data.keys() >= COST_KEYS
    assert (data["name"], data["t_count"], data["output"]) == ("Mine", 0, "o.bc")


def test_estimate_gives_the_counts_of_the_qdk(run):
    data = json.loads(run("estimate ports.v --json").out)
    assert data.keys() >= COST_KEYS
    assert data["qdk"]["t_count"] == data["t_count"] == 4


def test_verify_lists_its_checks(run):
    data = json.loads(run("verify ports.v --json").out)
    assert data["verified"] is True
    assert data["checks"][0]["name"] in run("verify ports.v").out


def test_info_places_each_port(run):
    data = json.loads(run("info ports.v --json").out)
    assert (data["and_count"], data["xor_count"], data["and_depth"]) == (1, 1, 1)
    assert (
        data["input_ports"][1].items()
        >= {"name": "b", "width": 1, "register": "x", "offset": 2}.items()
    )
    rows = [line.split() for line in run("info ports.v").out.splitlines()]
    assert ["output", "y", "2", "y[0..1]", "UInt[2]"] in rows
    assert ["output", "z", "1", "y[2]", "Bit"] in rows


def test_eval_gives_each_port(run):
    assert run("eval ports.v b=0 a=2").out == "y = 0x2 (2)\nz = 1\nall outputs = 0x6 (6)\n"
    data = json.loads(run("eval ports.v --msb-first 0b010 --json").out)
    assert (data["output"], data["ports"]) == ("0x4", {"y": "0x0", "z": "0x1"})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("compile ports.v", "-o"),
        ("compile absent.v -o out", "absent.v"),
        ("compile samples -o out", "samples"),
        ("compile absent.v -o out.xyz", ".xyz"),
        ("compile ports.v -o samples", "will not overwrite"),
        ("compile ports.v -o ports.v/out.qs", "is a file"),
        ("compile ports.v -o out --kind phase", "output"),
        ("compile ports.v -o out --strategy best", "compact"),
        ("compile ports.v -o out.ll --prepare ten", "not an unsigned number"),
        ("compile ports.v -o out.ll --prepare 8", "3 input"),
        ("eval ports.v -1", "not an unsigned number"),
    ],
)
def test_bad_usage_gets_one_message_and_writes_nothing(run, line, message):
    output = run(line, status=2)
    assert output.out == ""
    assert message in output.err
    assert output.err.count("\n") == 1
    assert sorted(os.listdir()) == ["ports.v", "samples"]


@pytest.mark.parametrize("output", ["logic.qs", "link.qs", "absent/../logic.qs"])
def test_input_is_never_overwritten(run, tmp_path, output):
    (tmp_path / "logic.qs").write_text(PORTS)
    (tmp_path / "link.qs").symlink_to("logic.qs")
    assert "overwrite the input" in run(f"compile logic.qs -o {output}", status=2).err
    assert (tmp_path / "logic.qs").read_text() == PORTS


def test_failed_check_is_one_json_object(run, monkeypatch):
    error = xag2qs.VerificationError("phase", "wrong phase", 1 << 20_000)
    monkeypatch.setattr(xag2qs, "verify", raising(error))
    output = run("verify ports.v --json", status=1)
    assert "wrong phase" in output.err
    assert json.loads(output.out) == {
        "error": str(error),
        "verified": False,
        "check": "phase",
        "counterexample": hex(1 << 20_000),
    }


def test_missed_limit_is_one_json_object(run):
    data = json.loads(run("compile ports.v -o out --max-qubits 5 --json", status=1).out)
    assert data.keys() == {"error", "fewest_qubits", "impossible"}
    assert not os.path.exists("out")


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 1, "out of memory"),
        (ZeroDivisionError(), 1, "internal fault"),
        (xag2qs.InputError("bad name \x1b[2J"), 2, "bad name \\x1b[2J"),
    ],
)
def test_no_failure_gives_a_traceback(run, monkeypatch, error, status, message):
    monkeypatch.setattr(inputs, "read_file", raising(error))
    assert message in run("info ports.v", status).err


def test_telemetry_is_off_by_default(run, monkeypatch):
    monkeypatch.delenv("QDK_PYTHON_TELEMETRY")
    run("info ports.v")
    assert os.environ["QDK_PYTHON_TELEMETRY"] == "none"


@pytest.mark.parametrize("line", ["info ports.v", "--help"])
def test_broken_pipe_is_quiet(line):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "xag2qs", *line.split()]
    finished = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert finished.stderr == b""


def test_compiling_to_qsharp_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "xag2qs", "compile", "ports.v", "-o", "o"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"qdk", "pyqir", "numba", "pandas"}


def test_bad_input_gives_a_json_object_too(run, tmp_path):
    (tmp_path / "bad.expr").write_text("y = a\nz = &")
    data = json.loads(run("info bad.expr --json", 2).out)
    assert (data["file"], data["line"]) == ("bad.expr", 2)
    assert "--output" in json.loads(run("compile ports.v --json", 2).out)["error"]


def test_options_may_stand_between_files_or_values(run):
    assert run("eval ports.v a=1 --json b=1").out == run("eval ports.v a=1 b=1 --json").out
    assert len(json.loads(run("compile ports.v -o L samples/adder4.v --json").out)["oracles"]) == 2
    assert "unrecognized arguments: --jsn" in run("eval ports.v 1 --jsn", 2).err
    assert "unrecognized arguments: more" in run("info ports.v more", 2).err


@pytest.mark.parametrize("files", ["ports.v", "ports.v samples/majority.v"])
def test_a_final_slash_names_a_folder(run, tmp_path, files):
    run(f"compile {files} -o v1.0/")
    assert (tmp_path / "v1.0" / "qsharp.json").is_file()


def test_a_library_needs_a_path():
    with pytest.raises(xag2qs.UsageError, match="expected the path of the output"):
        xag2qs.write_library([xag2qs.compile(xag2qs.read("ports.v"))], None)


@pytest.mark.parametrize("output", ["''", "-"])
def test_outputs_that_name_no_file(run, tmp_path, output):
    run(f"compile ports.v -o {output}", 2)
    assert sorted(os.listdir(tmp_path)) == ["ports.v", "samples"]


def test_a_warning_is_one_line_with_its_place(run, tmp_path):
    (tmp_path / "w.py").write_text(
        "import warnings, xag2qs\nwarnings.warn('mind this')\n"
        "def f(a: xag2qs.Bit) -> xag2qs.Bit:\n    return a\n"
    )
    assert re.fullmatch(r"xag2qs: warning: \S*w.py:2: mind this\n", run("info w.py:f").err)


def test_no_check_skips_the_replay(run, monkeypatch):
    monkeypatch.setattr(_compile, "checked", raising(xag2qs.CheckError("planted")))
    assert "planted" in run("compile ports.v -o o.qs", 1).err
    run("compile ports.v -o o.qs --no-check")
