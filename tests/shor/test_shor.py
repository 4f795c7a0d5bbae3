"""The written algorithm solves its problem in the QDK, and is the one that was counted."""

import json
import math
import shlex
from functools import cache
from random import Random

import pytest
from qdk import Context

import xag2qs
from xag2qs._cli.main import main
from xag2qs._shor.logarithm import CURVES, Curve, plan_logarithm
from xag2qs._shor.parts import Settings
from xag2qs._shor.shor import Shor, shor, shor_cost

TOY = CURVES["toy"]
# Wide enough for a classical search, and with a term in x.
MIDDLE = Curve("middle", 65519, -3, 76, (2, 25056), 65447)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @cache
    def written(problem):
        if isinstance(problem, Curve):
            algorithm = Shor(plan_logarithm(problem, 0, Settings(None, 0, None)), 0)
        else:
            algorithm = shor(factor=problem)
        algorithm.write(folder := tmp_path_factory.mktemp("shor"))
        return algorithm, folder

    return written


def loaded(folder):
    context = Context(project_root=str(folder))
    context.set_classical_seed(1)
    context.set_quantum_seed(1)
    context.eval("import Shor.*, Std.Arrays.*, Std.Diagnostics.CheckAllZero;")
    return context


def point(pair):
    return f"new Point {{ X = {pair[0]}L, Y = {pair[1]}L }}"


def test_the_command_factors_143(capsys):
    assert main(["shor", "--factor", "143", "--run", "--logical", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["run"]["answer"] == [11, 13]
    assert data["run"]["text"] == "143 = 11 x 13"
    assert data["toffoli_count"] == sum(x["calls"] * x["toffoli_count"] for x in data["parts"])


def test_the_toy_curve_gives_its_logarithm(written):
    context = loaded(written(TOY)[1])
    (found,), key = context.eval("Main()"), context.eval("(PublicKey().X, PublicKey().Y)")
    assert TOY.multiple(found, TOY.generator) == key


@pytest.mark.parametrize(
    ("problem", "entry"), [(TOY, "Sample(PublicKey())"), (21, "Sample(2L)"), (2021, "Sample(2L)")]
)
def test_the_qdk_counts_what_is_reported(problem, entry, written):
    algorithm, folder = written(problem)
    counts, cost = loaded(folder).logical_counts(entry), algorithm.cost(machine=None)
    assert (counts["cczCount"], counts["numQubits"]) == (cost.toffoli_count, cost.qubits)
    # The last qubits are reset, and not measured.
    assert 0 <= counts["measurementCount"] - cost.measurements <= 14
    assert counts["tCount"] + counts["rotationCount"] < cost.exponent_bits


def share_near_a_peak(algorithm, folder):
    context, bits = loaded(folder), algorithm.cost(machine=None).exponent_bits
    phases = [context.eval("AsNumber(Sample(2L))") * 6 / 2**bits for _ in range(8)]
    assert len({round(phase) for phase in phases}) > 2
    return sum(abs(phase - round(phase)) < 1e-3 for phase in phases) / len(phases)


def test_readings_lie_at_multiples_of_the_inverse_order(written, tmp_path):
    algorithm, folder = written(21)
    assert share_near_a_peak(algorithm, folder) > 0.9
    algorithm.write(tmp_path)
    source = tmp_path / "src" / "Shor.qs"
    source.write_text(source.read_text("utf-8").replace("R1(-angle", "R1(0.0"), "utf-8")
    assert share_near_a_peak(algorithm, tmp_path) < 0.7


def test_a_window_adds_its_signed_sum_with_no_phase(written):
    """All eight values at once. Known results are taken off, so the state must return to zero."""
    rng = Random(0)
    start, *terms = (MIDDLE.multiple(rng.randrange(999), MIDDLE.generator) for _ in range(4))
    ends = [start]
    for x, y in terms:
        ends = [MIDDLE.add(end, (x, sign * y % MIDDLE.prime)) for sign in (-1, 1) for end in ends]
    assert loaded(written(MIDDLE)[1]).eval(f"""{{
        use (window, x, y) = (Qubit[3], Qubit[16], Qubit[16]);
        ApplyXorInPlace({start[0] | start[1] << 16}, x + y);
        ApplyToEach(H, window);
        AddWindow([{", ".join(map(point, terms))}], window, x, y);
        for (value, end) in Enumerated({[x | y << 16 for x, y in ends]}) {{
            ApplyControlledOnInt(value, ApplyXorInPlace(end, _), window, x + y);
        }}
        ApplyToEach(H, window);
        CheckAllZero(window + x + y)
    }}""")


@pytest.mark.parametrize(("error", "is_found"), [(127, True), (20_000, False)])
def test_the_search_mends_readings_within_the_tolerance(error, is_found, written):
    algorithm, folder = written(MIDDLE)
    context, rng, order = loaded(folder), Random(0), MIDDLE.order
    bits = algorithm.cost(machine=None).exponent_bits // 2
    for _ in range(20):
        k, secret = rng.randrange(1, order), rng.randrange(1, order)
        first = ((k << bits) // order + error) % 2**bits
        second = ((k * secret % order << bits) // order - error) % 2**bits
        key = point(MIDDLE.multiple(secret, MIDDLE.generator))
        assert context.eval(f"Logarithm({key}, {first}L, {second}L)") == [secret] * is_found


@pytest.mark.parametrize("primes", [(43, 47), (65519, 65521)])
def test_ideal_readings_give_factors_as_often_as_is_said(primes, written):
    number, rng, successes = math.prod(primes), Random(0), 0
    algorithm, folder = written(number)
    context, cost = loaded(folder), algorithm.cost(machine=None)
    period = math.lcm(*(prime - 1 for prime in primes))
    for _ in range(100):
        base = next(x for x in iter(lambda: rng.randrange(number), -1) if math.gcd(x, number) == 1)
        order = period
        for divisor in (d for d in range(2, 300) for _ in range(4)):
            if order % divisor == 0 and pow(base, order // divisor, number) == 1:
                order //= divisor
        reading = (rng.randrange(order) << cost.exponent_bits) // order + 127
        successes += context.eval(f"Factors({base}L, {reading}L)") == [*primes]
    assert successes >= 100 * cost.success_probability


@pytest.mark.parametrize("curve", [*CURVES.values(), MIDDLE], ids=lambda curve: curve.name)
def test_the_generator_lies_on_its_curve_and_has_its_order(curve):
    for x, y in filter(None, (curve.generator, curve.outside)):
        assert (y * y - x**3 - curve.a * x - curve.b) % curve.prime == 0
    assert curve.multiple(curve.order, curve.generator) is None
    assert not curve.outside or curve.multiple(curve.order, curve.outside)


def test_a_cap_holds_for_the_whole_run():
    with pytest.raises(xag2qs.LimitError, match="found no run on 20 qubits") as caught:
        shor(factor=2021, max_qubits=20)
    fewest = caught.value.fewest_qubits
    assert shor_cost(factor=2021, max_qubits=fewest, machine=None).qubits == fewest < 58


def test_the_split_of_a_total_is_proved(written):
    assert all(xag2qs.verify(oracle).proved for oracle in written(21)[0].oracles)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("--factor 13", 2, "13 is prime"),
        (f"--factor {2**127 - 1}", 2, "a number of 127 bits is prime"),
        ("--factor 2", 2, "2 is prime"),
        ("--factor 2048", 2, "2048 is even"),
        ("--factor 243", 2, "perfect power, 3 ^ 5"),
        ("--factor 1", 2, "at least 2"),
        ("--factor 1.5", 2, "not an unsigned number"),
        (f"--factor {2**9000 + 1:#x}", 2, "the limit is 8,192"),
        ("--curve ed25519", 2, "must be one of 'secp256k1', 'P-256', 'toy'"),
        ("--curve toy --factor 15", 2, "not allowed with"),
        ("--logical", 2, "--curve --factor is required"),
        ("--curve toy --failure-rate 1", 2, "at least 0 and below 1"),
        ("--curve toy --failure-rate nan", 2, "at least 0 and below 1"),
        ("--curve toy --max-qubits 0", 2, "max_qubits"),
        ("--curve secp256k1 -o out.ll", 2, "name a project folder"),
        ("--curve p256 --run", 1, "too large to simulate"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_one_message_with_its_cause(line, status, cause, capsys):
    assert main(["shor", *shlex.split(line)]) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
