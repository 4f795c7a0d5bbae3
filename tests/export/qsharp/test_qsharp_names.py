import json

import pytest
import qdk
from hypothesis import given, settings
from hypothesis import strategies as st
from qsharp_support import acts_as, load, toffoli, write_project, xor_program

import xag2qs
from xag2qs._circuit.signature import Register, Role
from xag2qs._export.qsharp.names import is_valid_operation_name, operation_name, parameter_names
from xag2qs._export.qsharp.project import project_files, single_file
from xag2qs._export.qsharp.session import load_program

AWKWARD = [
    *["S", "H", "AND", "Main", "Std", "Length", "Qubit", "One", "Adjoint", "CheckLength"],
    *["Oracles", "OracleRuntime", "parallel", "in", "let", "x", "y", "anc", "controls", "steps"],
    *["", "_", "3des", "größe", "加法器", "a\nb", "a\r}", '"; fail "{x}', "{{ 1 }}", "a" * 300],
]


def toffoli_model(state):
    return state ^ (state & state >> 1 & 1) << 2, 1


@pytest.mark.parametrize(
    "text, name",
    [
        ("aes-sbox", "AesSbox"),
        ("aes_128", "Aes128"),
        ("AES", "AES"),
        ("speck32_64", "Speck32_64"),
        ("sha-3-256", "Sha3_256"),
        ("s", "SOracle"),
        ("3des", "Oracle3des"),
        ("crème brûlée", "CremeBrulee"),
        ("", "Oracle"),
    ],
)
def test_operation_names(text, name):
    assert operation_name(text) == name


@given(st.text())
def test_any_text_gives_a_valid_name(text):
    assert is_valid_operation_name(operation_name(text))


def test_ports_that_clean_to_the_same_name_stay_apart():
    texts = ["a", "a!", "a_1", "a", "Sum", "in"]
    assert parameter_names(texts, "Sum") == ["a", "a_1", "a_1_1", "a_2", "Sum_1", "in_1"]


def named_program(text):
    name = text if is_valid_operation_name(text) else operation_name(text)
    return xor_program(
        toffoli(), name, (Register(text, 1, Role.KEPT),) * 2, (Register(name, 1, Role.ADDED),)
    )


def check_names(text):
    program = named_program(text)
    call = f"let qs = q; {program.name}Ports([qs[0]], [qs[1]], [qs[2]]);"
    assert acts_as(load(single_file(program)), 3, call, toffoli_model)


@pytest.mark.parametrize("text", AWKWARD, ids=lambda text: ascii(text[:14]))
def test_awkward_names_give_working_code(text):
    check_names(text)


@settings(max_examples=10)
@given(st.text())
def test_any_names_give_working_code(text):
    check_names(text)


def test_awkward_names_share_a_project(tmp_path):
    programs = {program.name.lower(): program for program in map(named_program, AWKWARD)}
    context = qdk.Context(project_root=write_project(tmp_path, list(programs.values())))
    for program in programs.values():
        assert acts_as(context, 3, f"Main.{program.name}(q[0..1], [q[2]]);", toffoli_model)


@pytest.mark.parametrize("name", ["H", "use", "RunTable", "1a", "a b", "a\n", "é", ""])
def test_a_name_that_cannot_work_is_refused(name):
    with pytest.raises(xag2qs.Error, match="cannot name a Q# operation"):
        single_file(xor_program(toffoli(), name))


@pytest.mark.parametrize("other", ["Sum", "SUM", "SumPorts"])
def test_a_project_refuses_two_operations_of_one_name(other):
    with pytest.raises(xag2qs.Error, match="cannot both be named"):
        project_files([named_program("Sum"), named_program(other)])


@pytest.mark.parametrize("alias", ["Logic", "Sample", "Oracles"])
def test_a_project_works_as_a_dependency(tmp_path, alias):
    write_project(tmp_path / "library", [named_program("Sample")])
    (tmp_path / "app" / "src").mkdir(parents=True)
    manifest = {"dependencies": {alias: {"path": "../library"}}}
    (tmp_path / "app" / "qsharp.json").write_text(json.dumps(manifest))
    (tmp_path / "app" / "src" / "App.qs").write_text(
        f"operation Run(q : Qubit[]) : Unit {{ {alias}.Sample(q[0..1], [q[2]]); }}"
    )
    context = qdk.Context(project_root=str(tmp_path / "app"))
    assert acts_as(context, 3, "App.Run(q);", toffoli_model)


def test_single_files_work_side_by_side_in_a_project(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "qsharp.json").write_text("{}")
    for name in ("First", "Second"):
        (tmp_path / "src" / f"{name}.qs").write_text(single_file(named_program(name)), "utf-8")
    context = qdk.Context(project_root=str(tmp_path))
    for name in ("First", "Second"):
        assert acts_as(context, 3, f"{name}.{name}(q[0..1], [q[2]]);", toffoli_model)


def test_a_program_that_runs_the_numbers_together_still_works(tmp_path):
    program = named_program("speck32 64")
    calls = ["Speck3264(q[0..1], [q[2]]);", "Speck3264Ports([q[0]], [q[1]], [q[2]]);"]
    session = qdk.Context()
    for _ in range(2):
        load_program(program, session)
    project = qdk.Context(project_root=write_project(tmp_path, [program]))
    for context, prefix in ((load(single_file(program)), ""), (session, ""), (project, "Main.")):
        assert all(acts_as(context, 3, prefix + call, toffoli_model) for call in calls)


def test_an_alias_gives_way_to_a_name_in_use():
    program = named_program("speck32 64")
    exports = project_files([program, named_program("Speck3264")])["src/Main.qs"]
    assert "Speck32_64.Speck3264" not in exports
    session = load("function Speck3264() : Int { 7 }")
    load_program(program, session)
    assert session.eval("Speck3264()") == 7


@pytest.mark.parametrize("name", ["MX", "MZZ"])
def test_a_name_that_a_later_prelude_took_still_works(tmp_path, name):
    block = xag2qs.from_expression("a & b")
    block.name = "MY"
    net = xag2qs.Xag(name)
    net.add_output("MZ", net.add_call(block, net.add_input(name) + net.add_input("MXX")))
    oracle = xag2qs.compile(net, optimize=0)
    oracle.write(tmp_path / "Library")
    oracle.write(tmp_path / f"Library/src/{name}.qs")
    oracle.write(tmp_path / "Library")  # This lists the file that was added.
    project, session = qdk.Context(project_root=str(tmp_path / "Library")), qdk.Context()
    for _ in range(2):
        oracle.load(session)
    for context, prefix in [
        (load(oracle.qsharp()), ""),
        (session, ""),
        (project, "Main."),
        (project, f"{name}."),
    ]:
        assert acts_as(context, 3, f"{prefix}{name}(q[0..1], [q[2]]);", toffoli_model)
    with pytest.raises(xag2qs.UsageError, match="already means something else"):
        oracle.load(load(f"function {name}() : Unit {{}}"))
