import base64
import json
import random
import re
from dataclasses import replace

import pytest
from draw_reading import CircuitReading, Shapes, run_network
from handmade import counter_model, counter_network, counter_program, every_step_program
from hypothesis import given, settings
from support import ROOT, SAMPLES, networks, random_network

import xag2qs
from xag2qs._circuit.calls import inlined
from xag2qs._cli.main import main
from xag2qs._draw import draw
from xag2qs._export.pictures import circuit as circuit_picture
from xag2qs._export.pictures import sizes
from xag2qs._export.pictures.display import oracle_html

HOSTILE = "</text><script>&\"'\x00\x1b\n\ud800\uffff漢"


def ones(ports, value):
    labels = [p.name + (f"[{i}]" if p.width > 1 else "") for p in ports for i in range(p.width)]
    return {label for index, label in enumerate(labels) if value >> index & 1}


def shows_oracle(svg, net, kind):
    reading, rng = CircuitReading(svg), random.Random(0)
    for x in rng.sample(range(1 << net.input_count), min(16, 1 << net.input_count)):
        y = rng.getrandbits(net.output_count) if kind == "xor" else 0
        inputs, result = ones(net.input_ports, x), net.evaluate(x)
        expected = (inputs | ones(net.output_ports, y ^ result), False)
        if kind == "phase":
            expected = (inputs, bool(result))
        if reading.run(inputs | ones(net.output_ports, y), rng) != expected:
            return False
    return True


def shows_network(svg, net):
    return all(
        run_network(svg, ones(net.input_ports, x)) == ones(net.output_ports, net.evaluate(x))
        for x in range(0, 1 << net.input_count, 1 + (net.input_count > 5) * 6)
    )


def chain(length):
    net = xag2qs.Xag("chain")
    a, b = net.add_input("x", 2)
    for index in range(length):
        a, b = b, net.add_xor(a, b) if index % 2 else net.add_and(a ^ 1, b)
    net.add_output("y", b)
    return net


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("kind", ["xor", "fresh", "phase"])
@pytest.mark.parametrize("strategy", ["compact", "direct", "bennett", "shallow"])
def test_a_circuit_read_from_its_picture_is_the_oracle(strategy, kind, profile):
    for seed in range(4):
        net = random_network(random.Random(seed), 4, 20, 1 if kind == "phase" else 3)
        oracle = xag2qs.compile(net, optimize=0, strategy=strategy, kind=kind, profile=profile)
        assert shows_oracle(draw(oracle), net, kind)


def test_results_and_rows_of_a_capped_circuit_can_be_followed():
    net = xag2qs.read(SAMPLES / "adder4.v")
    svg = draw(xag2qs.compile(net, max_qubits=15))
    assert "⋯" in svg and "CZ if the result is 1" in svg
    assert shows_oracle(svg, net, "xor")
    without_a_condition = re.sub(r'<text[^>]*font-size="9"[^>]*>m\d+</text>', "", svg, count=1)
    without_a_control = re.sub(r'<circle[^>]*r="2.8"[^>]*>', "", svg, count=1)
    assert not shows_oracle(without_a_condition, net, "xor")
    assert not shows_oracle(without_a_control, net, "xor")


def test_a_capped_unitary_circuit_can_be_followed():
    net = xag2qs.read(SAMPLES / "less_than4.txt")
    assert shows_oracle(draw(xag2qs.compile(net, max_qubits=12, profile="base")), net, "xor")


def test_an_ancilla_is_drawn_only_while_it_is_in_use():
    reading = CircuitReading(draw(xag2qs.compile(xag2qs.read(SAMPLES / "majority.v"))))
    (y,) = [y for y, label in reading.wire_at.items() if label.startswith("ancilla")]
    corners = [x for x, symbols in reading.gates if {("begin", y), ("end", y)} & set(symbols)]
    ends = [x for a, v, b, w, _ in reading.shapes.lines if v == w == y for x in (a, b)]
    assert [min(ends), max(ends)] == corners


@settings(max_examples=25)
@given(networks())
def test_a_network_read_from_its_picture_is_the_network(net):
    assert shows_network(draw(net), net)


def test_a_lost_inversion_is_noticed():
    net = xag2qs.read(SAMPLES / "less_than4.txt")
    assert shows_network(draw(net), net)
    assert not shows_network(re.sub(r'<circle[^>]*r="3.5"[^>]*>', "", draw(net)), net)


def test_a_tree_has_no_crossings():
    net = xag2qs.from_expression("(a & e ^ c & g) & (b & h ^ d & f)", variables=list("abcdefgh"))
    curves = Shapes(draw(net)).curves
    assert not any(p[0] == q[0] and p[1] < q[1] and p[3] > q[3] for p in curves for q in curves)


def test_names_stay_text():
    net = xag2qs.Xag(HOSTILE)
    net.add_output("o" * 500, net.add_and(*net.add_input(HOSTILE, 2)))
    oracle = xag2qs.compile(net)
    for svg in draw(net), draw(oracle):
        texts = [text for _, _, text, _ in Shapes(svg.encode()).texts]
        assert any(text.startswith("</text><script>") and "漢[1]" in text for text in texts)
        assert max(map(len, texts)) < 80
    for page in net._repr_html_(), oracle_html(oracle._program):
        assert page.isprintable() and "<script" not in page and "&lt;script&gt;" in page


def test_networks_without_ports_or_gates_are_drawn():
    net = xag2qs.Xag()
    assert not Shapes(draw(net)).boxes
    net.add_output("y", [0, 1])
    assert shows_network(draw(net), net)
    assert "y[0] = 0" in draw(xag2qs.compile(net, kind="fresh"))


def test_notebooks_get_a_picture_only_of_what_is_small():
    small, large = xag2qs.read(SAMPLES / "adder4.v"), chain(3000)
    oracle = xag2qs.compile(small)
    for page, subject in (small._repr_html_(), small), (oracle_html(oracle._program), oracle):
        assert "<td>a (4 bits), b (4 bits)</td><td>sum (4 bits), carry</td>" in page
        assert base64.b64decode(re.search(r'base64,([^"]*)', page)[1]).decode() == draw(subject)
    for index in range(1000):
        large.add_input(f"unused{index}")
    for page in large._repr_html_(), oracle_html(xag2qs.compile(large, optimize=0)._program):
        assert "<img" not in page and "and 993 more" in page and len(page) < 1000


def test_what_is_too_large_is_refused_with_the_stated_limits(tmp_path, capsys):
    path = tmp_path / "kept.svg"
    path.write_text("kept")
    assert main(["draw", "--help"]) == 0
    manual = " ".join(capsys.readouterr().out.split())
    for subject, limits in [
        (chain(301), (sizes.MOST_NETWORK_GATES, sizes.MOST_PORT_BITS)),
        (
            xag2qs.compile(chain(3000), optimize=0),
            (sizes.MOST_CIRCUIT_GATES, sizes.MOST_QUBITS),
        ),
    ]:
        with pytest.raises(xag2qs.UsageError, match="at most ({:,}|{})$".format(*limits)):
            draw(subject, path)
        stated = "{:,} gates and {}".format(*limits)
        assert stated in manual and stated in draw.__doc__
    assert path.read_text() == "kept"


def test_bad_arguments_are_refused(tmp_path):
    with pytest.raises(xag2qs.UsageError, match="not str"):
        draw("adder4.v")
    with pytest.raises(xag2qs.UsageError, match="not int"):
        draw(chain(2), 1)
    with pytest.raises(xag2qs.UsageError, match=r"must end in \.svg"):
        draw(chain(2), tmp_path / "picture.png")
    assert not list(tmp_path.iterdir())


def test_the_command_writes_what_python_returns(tmp_path, capsys):
    file, path = SAMPLES / "adder4.v", tmp_path / "new" / "adder.svg"
    oracle = xag2qs.compile(xag2qs.read(file), kind="fresh")
    command = ["draw", str(file), "--kind", "fresh", "-o", str(path), "--json"]
    for flags, subject in ([], oracle), (["--network"], oracle.network):
        assert main(command + flags) == 0
        assert json.loads(capsys.readouterr().out) == {**oracle.summary(), "output": str(path)}
        assert path.read_text(encoding="utf-8") == draw(subject)


def test_the_picture_in_the_manual_shows_the_adder():
    svg = (ROOT / "docs" / "images" / "circuit.svg").read_text(encoding="utf-8")
    assert shows_oracle(svg, xag2qs.read(SAMPLES / "adder4.v"), "xor")


def test_a_call_is_a_box_with_the_name_of_its_block():
    texts = re.findall(r">([^<]+)</text>", circuit_picture.circuit_svg(every_step_program()))
    assert (texts.count("product"), texts.count("product†")) == (3, 1)
    assert "<img" in oracle_html(every_step_program())


def test_a_circuit_in_place_read_from_its_picture_is_the_oracle():
    program, net = counter_program(), counter_network()
    reading = CircuitReading(
        circuit_picture.circuit_svg(replace(program, circuit=inlined(program.circuit)))
    )
    for x in range(8):
        after = ones(net.input_ports, counter_model(x)[0])
        assert reading.run(ones(net.input_ports, x), random.Random(x)) == (after, False)


def test_a_network_with_calls_is_drawn_with_the_gates_of_its_blocks():
    def calling(block, times):
        net = xag2qs.Xag("caller")
        a, b = net.add_input("x", 2)
        for _ in range(times):
            a, b = b, net.add_xor(a, *net.add_call(block, [a, b ^ 1]))
        net.add_output("y", b)
        return net

    small = calling(chain(3), 3)
    assert shows_network(draw(small), small)
    assert "<img" in small._repr_html_()
    huge = calling(calling(calling(chain(3), 200), 200), 200)
    assert f"{huge.and_count:,}" in huge._repr_html_()
    with pytest.raises(xag2qs.UsageError, match="too large to draw"):
        draw(huge)


def test_a_picture_is_text_that_a_notebook_shows():
    from IPython.core.formatters import DisplayFormatter

    picture = draw(chain(2))
    assert isinstance(picture, str)
    assert DisplayFormatter().format(picture)[0]["image/svg+xml"] == picture
