"""`xag2qs compile`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT
from xag2qs._circuit.steering import arguments_refused, on_qubits
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import protect_input, read_network
from xag2qs._cli.outputs import check_output, write_output
from xag2qs._cli.qir_options import add_qir_options, qir_notes
from xag2qs._cli.text import columns, headline
from xag2qs._errors import LimitError, UsageError
from xag2qs._export.qsharp.names import operation_name
from xag2qs._export.qsharp.project import removal_lines
from xag2qs._files import output_suffix
from xag2qs._logic.xag import Xag
from xag2qs._oracle import Oracle


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_output_option(
        parser,
        "no suffix is a Q# project folder, .qs one Q# file, .bc QIR bitcode, .ll QIR text, "
        ".qasm OpenQASM 3, .kmx kickmix",
    )
    options.add_compile_options(parser, several=True)
    add_qir_options(parser)


def _run(arguments: Namespace) -> Report:
    files, output = arguments.files, arguments.output
    for file in filter(None, [*files, arguments.inverse]):
        protect_input(arguments, file)
    check_output(arguments)
    if arguments.classical and (suffix := output_suffix(output)) not in ("", ".qs"):
        raise arguments_refused(f"a {suffix} file")
    if len(files) > 1:
        oracles = _compile_several(arguments)
        data: dict[str, object] = {"oracles": [oracle.summary() for oracle in oracles]}
    else:
        oracles = [options.compile_oracle(arguments, read_network(arguments, files[0]))]
        data = {**oracles[0].summary()}
    removed = write_output(arguments, oracles)
    lines = [line for oracle in oracles for line in _cost_lines(oracle)]
    lines += [f"Wrote {output}", *removal_lines(output, removed), *qir_notes(arguments)]
    return Report({**data, "output": output} | ({"removed": removed} if removed else {}), lines)


def _compile_several(arguments: Namespace) -> list[Oracle]:
    """Read and check every input first, since compiling one can take long."""
    if arguments.name is not None:
        raise UsageError(
            f"--name names one operation, but there are {len(arguments.files)} inputs; "
            "each is named after its module, function or file"
        )
    if arguments.inverse is not None:
        raise UsageError(f"--inverse is that of one input, but there are {len(arguments.files)}")
    named: dict[str, tuple[str, Xag]] = {}
    for file in arguments.files:
        net = read_network(arguments, file)
        name = operation_name(net.name)
        if name.lower() in named:
            raise UsageError(
                f"{named[name.lower()][0]} and {file} would both be the operation {name}; "
                "rename one, or choose the names in Python with xag2qs.write_library"
            )
        named[name.lower()] = file, net
    oracles = []
    for file, net in named.values():
        try:
            oracles.append(options.compile_oracle(arguments, net))
        except (LimitError, UsageError) as error:
            error.args = (f"{file}: {error}",)
            raise
    return oracles


def _cost_lines(oracle: Oracle) -> list[str]:
    cost = oracle.cost
    if oracle.options.and_gate == "ccz":
        and_gates = [("CCZ gates", cost.ccz_count)]
    else:
        and_gates = [("T gates", cost.t_count), ("T-depth", cost.t_depth)]
        and_gates += [("CCZ gates", cost.ccz_count)] * bool(cost.ccz_count)
    rows = [
        ("qubits", cost.qubits),
        ("ancillas", cost.ancillas),
        *and_gates,
        ("Toffoli depth", cost.toffoli_depth),
        ("depth", cost.depth),
        ("CNOTs", cost.cnot_count),
        ("measurements", cost.measurements),
    ]
    if oracle.options.kind == "compute" and (adjoint := oracle._program.form(ADJOINT)):
        garbage = oracle._program.signature.garbage_width
        rows += [
            ("garbage qubits", garbage),
            ("ANDs of the adjoint", toffoli_count(on_qubits(adjoint))),
        ]
    return [headline(oracle), *columns(rows)]


COMMAND = Command(
    name="compile",
    summary="write the oracle and print its cost",
    description="Compile a logic network into a quantum oracle, write it as Q#, QIR or OpenQASM, "
    "and print its cost. Several inputs make one Q# project with an operation for each. "
    "Output is written whole or not at all. A folder is replaced only if it is empty "
    "or is unedited output of xag2qs.",
    examples=(
        "compile samples/adder4.v -o out/Adder",
        "compile samples/adder4.v samples/majority.v -o out/Logic",
        "compile samples/majority.v --kind phase -o out/Majority.qs",
        "compile samples/arithmetic.py:add_rotate_xor --kind inplace --update a -o out/Mix.qs",
        "compile samples/majority.v --kind phase --qasm-library -o out/majority.qasm",
        "compile samples/adder4.v --profile base --prepare 0x53 -o out/adder.bc",
        "compile samples/adder4.v --qir-version 1 --qir-library -o out/adder.ll",
    ),
    add_arguments=_add_arguments,
    run=_run,
)
