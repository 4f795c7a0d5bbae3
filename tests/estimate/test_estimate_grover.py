import math
import runpy

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAMPLES, networks, table

import xag2qs
from xag2qs import UInt, rotate_left
from xag2qs._estimate.depth import gate_count
from xag2qs._estimate.grover import grover_cost
from xag2qs._estimate.iterations import any_success, fewest_machines, grover_iterations
from xag2qs._estimate.search import search_network
from xag2qs._export.qsharp.session import private_context
from xag2qs._logic.xag import Notes, Promise

KEY = 0b101101
PLAINTEXTS = [5, 42]


def toy(plaintext: UInt[6], key: UInt[6]) -> UInt[6]:
    for _ in range(3):
        key = rotate_left(key, 1) ^ (key & rotate_left(key, 2))
        plaintext = rotate_left(UInt[6].wrap(plaintext + key), 2)
    return plaintext


CIPHER = xag2qs.from_function(toy)
PAIRS = {
    "fixed": {"plaintext": PLAINTEXTS},
    "target": [CIPHER.evaluate(plaintext | KEY << 6) for plaintext in PLAINTEXTS],
}
KEYS = [
    key
    for key in range(64)
    if [CIPHER.evaluate(plaintext | key << 6) for plaintext in PLAINTEXTS] == PAIRS["target"]
]


@given(networks(), st.data())
def test_the_search_network_marks_exactly_the_solutions(net, data):
    # The first port is fixed, and the network's own inputs are masked with it.
    wide = xag2qs.Xag()
    width = net.input_count
    masked = map(wide.add_xor, wide.add_input("mask", width), wide.add_input("x", width))
    for index, literal in enumerate(wide.add_network(net, list(masked))):
        wide.add_output(f"y{index}", literal)
    masks = data.draw(st.lists(st.integers(0, 2**width - 1), min_size=1, max_size=3, unique=True))
    targets = [data.draw(st.sampled_from(table(net))) for _ in masks]
    search = search_network(wide, fixed={"mask": masks}, target=targets)
    by_port = search_network(wide, fixed={"mask": masks}, target={"y0": [t & 1 for t in targets]})
    for x in range(2**width):
        errors = [net.evaluate(x ^ mask) ^ t for mask, t in zip(masks, targets, strict=True)]
        assert search.evaluate(x) == (not any(errors))
        assert by_port.evaluate(x) == (not any(error & 1 for error in errors))


def test_pairs_share_the_key_schedule():
    singles = [
        search_network(CIPHER, fixed={"plaintext": plaintext}, target=target).and_count
        for plaintext, target in zip(PLAINTEXTS, PAIRS["target"], strict=True)
    ]
    assert search_network(CIPHER, **PAIRS).and_count <= sum(singles) + 1 - 3 * 6


@pytest.mark.parametrize(
    "options", [{}, {"and_gate": "ccz"}, {"profile": "base"}, {"max_qubits": 24}]
)
def test_a_real_grover_program_has_these_counts_and_finds_the_key(options):
    cost = grover_cost(CIPHER, **PAIRS, solutions=len(KEYS), machine=None, **options)
    steps = (cost.oracle, cost.diffusion)
    context = private_context(
        "".join(f"namespace Step{i} {{\n{step.qsharp()}\n}}\n" for i, step in enumerate(steps))
    )

    def program(iterations):
        return f"""{{
            use key = Qubit[6];
            ApplyToEach(H, key);
            for _ in 1..{iterations} {{
                Step0.{cost.oracle.name}(key);
                within {{ ApplyToEachA(H, key); }} apply {{ Step1.{cost.diffusion.name}(key); }}
            }}
            MeasureInteger(key)
        }}"""

    whole = context.logical_counts(program(cost.iterations))
    one = context.logical_counts(program(1))
    assert whole["numQubits"] == cost.qubits <= options.get("max_qubits", math.inf)
    assert whole["measurementCount"] == cost.measurements
    assert whole["tCount"] == cost.t_count == cost.iterations * one["tCount"]
    assert whole["cczCount"] == cost.ccz_count == cost.iterations * one["cczCount"]
    assert cost.success_probability > 0.95
    found = context.run(program(cost.iterations), 4, seed=1)
    assert sum(key in KEYS for key in found) >= 3


@given(st.integers(1, 40), st.integers(1, 5000))
def test_iterations_follow_the_formula(bits, solutions):
    share = solutions / 2**bits
    expected = int(math.pi / 4 / math.asin(share**0.5)) if share < 0.5 else 0
    assert grover_iterations(2**bits, solutions) == expected


def test_iterations_are_exact_beyond_floats():
    # The hexadecimal digits of π / 4.
    assert grover_iterations(2**256, 1) == 0xC90FDAA22168C234C4C6628B80DC1CD1
    assert grover_iterations(2**128, 4) == 0xC90FDAA22168C234 >> 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fixed": {"text": 1}}, "no input port 'text'; the input ports are plaintext, key"),
        ({"fixed": {"key": 1, "plaintext": 1}}, "left to search"),
        ({"fixed": {"key": 64}}, "0x40 does not fit the 6 bits of port key"),
        ({"fixed": {"key": b"ab"}}, "needs an integer"),
        ({"fixed": {"key": []}}, "needs an integer"),
        ({"fixed": [1]}, "must map"),
        ({"fixed": {"key": [1, 2, 3]}, "target": [1, 2]}, "2 and 3"),
        ({"fixed": {"key": 1}, "target": [1, 2]}, "another target"),
        ({"target": -1}, "does not fit"),
        ({"target": {"z": 1}}, "no output port"),
        ({"solutions": 0}, "at least 1"),
        ({"solutions": 4097}, "at most 2\\^12"),
        ({"machine": "majorana"}, "Machine"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(xag2qs.UsageError, match=message):
        grover_cost(CIPHER, **{"target": 1, **arguments})


@pytest.mark.parametrize(("target", "which"), [(0, "every"), (1, "no")])
def test_a_constant_answer_needs_no_search(target, which):
    with pytest.raises(xag2qs.UsageError, match=f"^{which} input"):
        grover_cost(xag2qs.from_expression("a & b"), fixed={"a": 0}, target=target)


def test_a_guess_needs_no_iteration():
    cost = grover_cost(xag2qs.from_expression("a | b"), solutions=3)
    assert (cost.iterations, cost.t_count, cost.log2["t_count"]) == (0, 0, None)
    assert cost.success_probability == pytest.approx(0.75)


def test_the_aes_sample(capsys):
    sample = runpy.run_path(str(SAMPLES / "aes_key_search.py"))
    cost = sample["main"]()
    assert f"{0xC90FDAA22168C234:,}" in capsys.readouterr().out
    assert [cost.oracle.network.evaluate(sample["KEY"] ^ flip) for flip in (0, 1)] == [1, 0]
    assert cost.diffusion.cost.t_count == 4 * 126
    assert cost.oracle.cost.t_count <= 4 * (32 * (40 + 160 * cost.pairs) + 128 * cost.pairs)
    assert cost.physical.runtime_ns > cost.t_count and cost.physical.error <= 0.01


def truncation(bits, compared):
    net = xag2qs.Xag("truncation")
    net.add_output("y", net.add_input("key", bits)[:compared])
    return net


@pytest.mark.parametrize(
    ("compared", "low", "high"), [(8, 1e-10, 2e-10), (36, 0.02, 0.04), (40, 0.4, 0.6)]
)
def test_matches_by_chance_lower_the_success_probability(compared, low, high):
    cost = grover_cost(truncation(40, compared), target=0, machine=None)
    assert low < cost.success_probability < high
    assert cost.log2_chance_matches == 40 - compared
    assert f"about 2^{40 - compared} matches by chance" in cost._repr_html_()


def test_the_matches_of_a_small_search_are_counted():
    cost = grover_cost(truncation(8, 6), target=0, machine=None)
    assert cost.matches == 4
    assert cost.success_probability == pytest.approx(math.sin(25 * math.asin(1 / 8)) ** 2 / 4)
    stated = grover_cost(truncation(8, 6), target=0, solutions=4, machine=None)
    assert stated.success_probability > 0.99


def test_gates_and_depth_are_those_that_qiskit_counts():
    from qiskit import qasm3

    oracle = xag2qs.compile(search_network(CIPHER, **PAIRS), kind="phase", profile="base")
    circuit = qasm3.loads(oracle.qasm(library=True)).decompose(["and_gate", "and_gate_dg"])
    assert gate_count(oracle._program.circuit) == circuit.size()
    assert oracle.cost.depth == circuit.depth()


@pytest.mark.parametrize("max_depth", [200, 1000, 2**20, 2**25])
def test_a_limit_on_depth_is_kept_with_few_machines(max_depth):
    search = {"target": 0, "solutions": 1, "machine": None}
    whole = grover_cost(truncation(40, 40), **search)
    cost = grover_cost(truncation(40, 40), **search, max_depth=max_depth)
    iteration = (whole.depth - 2) // whole.iterations
    assert 0.9 * max_depth - iteration < cost.depth <= max_depth
    assert cost.machines <= (whole.iterations / cost.iterations) ** 2
    assert cost.t_count == cost.machines * cost.iterations * whole.t_count // whole.iterations
    assert cost.depth_times_width == cost.depth * cost.qubits * cost.machines
    assert cost.success_probability > 0.5


def test_many_solutions_just_below_the_needed_depth_take_one_machine():
    search = {"target": 0, "solutions": 2**16, "machine": None}
    whole = grover_cost(truncation(40, 24), **search)
    cost = grover_cost(truncation(40, 24), **search, max_depth=whole.depth - 1)
    assert (cost.machines, cost.iterations) == (1, whole.iterations - 1)
    assert cost.success_probability > 0.999


@pytest.mark.parametrize("solutions", [2, 3, 2**10, 2**20])
@pytest.mark.parametrize("max_depth", [200, 2000, 2**14])
def test_many_solutions_take_the_fewest_machines_that_will_do(solutions, max_depth):
    search = {"target": 0, "machine": None, "max_depth": max_depth}
    cost = grover_cost(truncation(36, 16), **search, solutions=solutions)
    miss = math.cos((2 * cost.iterations + 1) * math.asin(math.sqrt(solutions / 2**36))) ** 2
    assert cost.depth <= max_depth
    assert cost.success_probability == pytest.approx(1 - miss**cost.machines, rel=1e-5)
    assert 0.9 <= cost.success_probability <= 1 - 0.0999 * miss
    assert cost.machines < grover_cost(truncation(36, 16), **search, solutions=1).machines


def test_machines_are_counted_beyond_the_range_of_floats():
    machines = fewest_machines(2**4000, 2**16, 2**40)
    assert math.log2(machines) == pytest.approx(4000 - 16 - 82 + math.log2(math.log(10)))
    assert any_success(2**4000, 2**16, 2**40, machines) == pytest.approx(0.9)


def test_a_limit_on_depth_that_is_ample_or_hopeless():
    assert grover_cost(CIPHER, **PAIRS, max_depth=2**40, machine=None).machines == 1
    with pytest.raises(xag2qs.LimitError, match="one iteration has depth"):
        grover_cost(CIPHER, **PAIRS, max_depth=10, machine=None)


def test_estimates_show_tables_in_a_notebook():
    cost = grover_cost(CIPHER, **PAIRS)
    estimate = xag2qs.estimate(cost.oracle)
    for value, count in ((cost, cost.t_count), (estimate, estimate.t_count)):
        html = value._repr_html_()
        assert html.count("<table>") == 2 and f"<td>{count:,}</td>" in html
        assert f"<td>{value.physical.qubits:,}</td>" in html


def test_a_search_keeps_the_promises_of_ports():
    def product(a: UInt[3], b: UInt[3]) -> UInt[3]:
        return a * b % 5

    product = xag2qs.from_function(product)
    product.notes = Notes(promises=(Promise("a", 0, 3, 5), Promise("b", 3, 3, 5)))
    assert table(search_network(product, fixed={"a": 2}, target=0)) == [1] + [0] * 7
    with pytest.raises(xag2qs.UsageError, match="port a must be below 5"):
        search_network(product, fixed={"a": 6}, target=0)


def test_a_limit_on_depth_picks_the_oracle_of_fewest_gates():
    def wide_sum(a: xag2qs.UInt[24], b: xag2qs.UInt[24]) -> xag2qs.UInt[24]:
        return xag2qs.UInt[24].wrap(a + b)

    search = {"target": 5, "solutions": 1, "machine": None, "max_depth": 2**16}
    picked, compact = (grover_cost(wide_sum, **search, **x) for x in ({}, {"strategy": "compact"}))
    assert picked.oracle.options.strategy != "compact"
    assert picked.gates < compact.gates
    assert picked.depth <= 2**16
