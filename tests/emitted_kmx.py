"""Runs the `.kmx` file that an oracle writes, on integers."""

import kickmix

from xag2qs._logic.gf2 import transposed


def run_emitted(oracle, path, inputs):
    """For each tuple of ports what they hold afterwards, or None if a phase or ancilla is left."""
    oracle.write(path)
    shots, widths = len(inputs), [port.width for port in oracle.source.input_ports]
    simulator = kickmix.Simulator(batch_size=shots, seed=1)
    ports = [
        transposed(values, width)
        for values, width in zip(zip(*inputs, strict=True), widths, strict=True)
    ]
    for wire, word in enumerate(word for port in ports for word in port):
        simulator.write_across_shots(kickmix.q(wire), word)
    simulator.do(kickmix.Circuit(path.read_text()))
    wires = (
        simulator.read_across_shots(kickmix.q(wire), out=int) for wire in range(oracle.cost.qubits)
    )
    results = [transposed([next(wires) for _ in range(width)], shots) for width in widths]
    spoilt = simulator.read_phase_flipped_across_shots(out=int)
    for word in wires:
        spoilt |= word
    return [
        None if spoilt >> shot & 1 else each for shot, each in enumerate(zip(*results, strict=True))
    ]
