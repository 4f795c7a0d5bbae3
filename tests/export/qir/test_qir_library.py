"""The library form, linked into callers and run."""

import random

import llvmlite.binding as llvm
import pyqir
import pytest
from handmade import counter_program
from oracles import adder, build
from support import random_network
from test_qir_module import SHOTS, every_variant, layer, monomial_gates, outcomes
from test_qir_profiles import flags, parse

import xag2qs
from xag2qs._export.gates import Gate
from xag2qs._export.qir.module import qir_bitcode

REGISTERS = ("x", "y", "ancillas")


def sizes(library, name):
    (function,) = [function for function in library.functions if function.name == name]
    return [int(function.attributes.func[f"xag2qs_{part}"].string_value) for part in REGISTERS]


def caller(library, items, recorded, qubits, profile="adaptive", version=2):
    """A program of gates and of calls, given by name. Its qubits lie in a shuffled order."""
    order = random.Random(1).sample(range(qubits), qubits)

    def pointer(number):
        return f"ptr inttoptr (i64 {number} to ptr)"

    lines, declared = [], set()

    def call(name, *arguments, attribute=""):
        lines.append(f"call void @{name}({', '.join(arguments)}) {attribute}")
        declared.add(f"declare void @{name}({', '.join(['ptr'] * len(arguments))})")

    call("__quantum__rt__initialize", "ptr null")
    for at, item in enumerate(items):
        if isinstance(item, Gate):
            call(f"__quantum__qis__{item.name}__body", *(pointer(order[w]) for w in item.wires))
            continue
        wires, arrays = iter(order), []
        for part, size in zip(REGISTERS, sizes(library, item), strict=True):
            values = ", ".join(pointer(next(wires)) for _ in range(size))
            lines.append(f"%{part}{at} = alloca [{size} x ptr]")
            lines.append(f"store [{size} x ptr] [{values}], ptr %{part}{at}")
            arrays.append(f"ptr %{part}{at}" if size else "ptr null")
        call(item, *arrays, pointer(len(recorded)), attribute="alwaysinline")
    for at, wire in enumerate(recorded):
        call("__quantum__qis__mz__body", pointer(order[wire]), pointer(at))
    lines.append(f"call void @__quantum__rt__array_record_output(i64 {len(recorded)}, ptr null)")
    declared.add("declare void @__quantum__rt__array_record_output(i64, ptr)")
    for at in range(len(recorded)):
        call("__quantum__rt__result_record_output", pointer(at), "ptr null")
    return "\n".join(
        [
            *sorted(declared),
            f'define i64 @main() "entry_point" "qir_profiles"="{profile}_profile"',
            f'"required_num_qubits"="{qubits}" "required_num_results"="{len(recorded) + 1}" {{',
            *lines,
            "ret i64 0 }",
            "!llvm.module.flags = !{!0}",
            f'!0 = !{{i32 1, !"qir_major_version", i32 {version}}}',
        ]
    )


def run_linked(qir, items, recorded, qubits, shots=SHOTS, version=2):
    library = parse(qir)
    text = caller(library, items, recorded, qubits, version=version)
    program = pyqir.Module.from_ir(library.context, text)
    program.link(library)
    assert program.verify() is None
    return outcomes(program.bitcode, shots)


def small_oracle(kind, **options):
    rng = random.Random(3)
    nets = (random_network(rng, 3, 20, 1 if kind == "phase" else 2) for _ in range(1000))
    return build(next(net for net in nets if net.and_count >= 4), kind=kind, **options)


@every_variant
def test_linked_oracle_keeps_phases_and_cleans_ancillas(kind, profile, and_gate):
    oracle = small_oracle(kind, profile=profile, and_gate=and_gate, name="sin")
    spread = layer("h", range(3))
    spread += [*layer("x", (3, 4)), Gate("h", (3,))] if kind == "xor" else []
    once = ["sin__body", *monomial_gates(oracle.source, kind)]
    qubits = max(oracle.cost.qubits, 6)
    # Three calls share their ancillas and their result.
    items = [*spread, *once * 3, *reversed(spread)]
    for qir, version in (
        (oracle.qir(library=True), 2),
        (oracle.qir_text(version=1, library=True), 1),
    ):
        assert run_linked(qir, items, range(qubits), qubits, version=version) == {0}


def test_a_missing_phase_fix_is_noticed():
    oracle = small_oracle("fresh", name="F")
    spread = layer("h", range(3))
    items = [*spread, "F__body", *monomial_gates(oracle.source, "fresh"), *spread]
    lines = oracle.qir_text(library=True).splitlines()
    faulty = "\n".join(line for line in lines if "call void @__quantum__qis__cz" not in line)
    assert run_linked(faulty, items, range(3), max(oracle.cost.qubits, 6)) != {0}


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_adjoint_undoes_kind_fresh(profile):
    qir = small_oracle("fresh", profile=profile, name="F").qir(library=True)
    qubits = max(sum(sizes(parse(qir), name)) for name in ("F__body", "F__adj"))
    spread = layer("h", range(3))
    assert run_linked(qir, [*spread, "F__body", "F__adj", *spread], range(qubits), qubits) == {0}
    assert run_linked(qir, [*spread, "F__body", *spread], range(qubits), qubits) != {0}


def test_thousands_of_qubits():
    net = xag2qs.Xag("wide")
    x = net.add_input("x", 2000)
    net.add_output("y", [net.add_and(x[at], x[1999 - at]) for at in range(0, 800, 100)])
    oracle = xag2qs.compile(net, optimize=0)
    ones = [0, 1999, 100, 300, 1699, 1299]
    items = [*layer("x", ones), "Wide__body"]
    found = run_linked(oracle.qir(library=True), items, range(2000, 2008), oracle.cost.qubits, 1)
    assert found == {0b1001}


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_inlining_gives_a_flat_program_that_the_qdk_runs(profile):
    from qdk import Result
    from qdk.simulation import run_qir

    oracle = build(adder(2), profile=profile)
    text = oracle.qir_text(library=True)
    items = [*layer("x", (0, 1, 3)), "Adder__body"]
    program = llvm.parse_assembly(
        caller(parse(text), items, range(4, 7), oracle.cost.qubits, profile)
    )
    program.link_in(llvm.parse_assembly(text))
    program.get_function("Adder__body").linkage = "internal"
    llvm.initialize_native_target()
    machine = llvm.Target.from_default_triple().create_target_machine()
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(program, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    program.verify()
    flat = str(program)
    assert not any(word in flat for word in ("alloca", "load", "@Adder__body"))
    assert run_qir(flat, shots=4, type="cpu") == [[Result.One, Result.Zero, Result.One]] * 4


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("version", [1, 2])
def test_library_has_the_mandatory_flags_and_declares_its_needs(profile, version):
    oracle = build(adder(2), strategy="direct", profile=profile)
    text = oracle.qir_text(version=version, library=True)
    assert sizes(parse(text), "Adder__body") == [4, 3, oracle.cost.ancillas]
    assert flags(text) == {
        "qir_major_version": (1, f"i32 {version}"),
        "qir_minor_version": (7, f"i32 {version - 1}"),
        "dynamic_qubit_management": (1, "i1 false"),
        "dynamic_result_management": (1, "i1 false"),
        "ir_functions": (1, "i1 true"),
        **({"arrays": (1, "i1 true")} if version == 2 else {}),
    }
    # The specification forbids the last two in any function but the entry point.
    assert not any(word in text for word in ("entry_point", "__initialize", "record_output"))


def test_a_library_in_place_has_an_adjoint_and_the_ancillas_of_its_blocks():
    qir = qir_bitcode(counter_program(), 0, library=True)
    assert sizes(parse(qir), "Counter__adj") == [3, 0, 1]
    step = layer("x", [0])
    assert run_linked(qir, [*step, "Counter__body", "Counter__body"], [1, 2], 4) == {2}
    assert run_linked(qir, [*step, "Counter__adj"], [1, 2], 4) == {3}
    spread = layer("h", range(3))
    assert run_linked(qir, [*spread, "Counter__body", "Counter__adj", *spread], range(4), 4) == {0}


@pytest.mark.parametrize("form", ["bitcode", 1, 2])
def test_a_caller_that_runs_the_numbers_together_still_links(form):
    oracle = build(adder(1), name="Add1_1")
    qir = (
        oracle.qir(library=True)
        if form == "bitcode"
        else oracle.qir_text(version=form, library=True)
    )
    library = parse(qir)
    version = 1 if form == 1 else 2
    text = caller(library, [*layer("x", [0, 1]), "Add1_1__body"], [2, 3], 5, version=version)
    program = pyqir.Module.from_ir(library.context, text.replace("Add1_1", "Add11"))
    program.link(library)
    assert outcomes(program.bitcode) == {2}
