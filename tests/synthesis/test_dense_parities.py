"""Networks whose parities would keep growing get their operands stored."""

import pytest
from hypothesis import given, settings
from oracles import KINDS, build, designs, replay
from support import WORKLOADS, networks

import xag2qs
from xag2qs._synthesis.planners.routing import planner


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(flat=networks(max_outputs=6), design=designs)
def test_circuits_for_dense_networks_are_right(kind, profile, flat, design):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner.Router, "_sparse_route", None)
        replay(build(design, kind=kind, profile=profile))
        for strategy in ("compact", "shallow"):
            oracle = build(flat, kind=kind, profile=profile, strategy=strategy)
            replay(oracle)
            assert oracle.cost.toffoli_count <= flat.and_count * (1 + (profile == "base"))


def test_ascon_takes_about_a_cnot_for_each_xor_and_a_qubit_for_each_and():
    net = xag2qs.read(WORKLOADS / "ascon.py")
    oracle = xag2qs.compile(net, optimize=0)
    assert oracle.cost.cnot_count < 2 * net.xor_count
    assert oracle.cost.ancillas < 1.25 * net.and_count
    assert oracle.cost.t_depth <= 200
    assert all(check.coverage != "not checked" for check in xag2qs.verify(oracle).checks)


@pytest.mark.parametrize("with_ands", [False, True])
def test_running_parities_take_linearly_many_cnots(with_ands):
    net, total, outputs = xag2qs.Xag(), 0, []
    (enable,) = net.add_input("enable")
    for bit in net.add_input("a", 2000):
        total = net.add_xor(total, net.add_and(bit, enable) if with_ands else bit)
        outputs.append(total)
    net.add_output("y", outputs)
    cost = xag2qs.compile(net, optimize=0).cost
    assert cost.cnot_count <= 3 * len(outputs)
    assert cost.ancillas <= 2
    assert cost.toffoli_count == net.and_count
