"""The glue between calls, without the many signals that only pass from one call to the next."""

from __future__ import annotations

from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.xag import FALSE, INPUT, Xag


class BusyGlue:
    """The ports that gates have to do with, in any of some glues of networks like `net`."""

    def __init__(self, net: Xag, *glues: Xag) -> None:
        self._net, inputs, first = net, glues[0].input_literals, net.input_count
        outputs = [glue.output_literals for glue in glues]
        is_idle = [x >> 1 > first and glues[0].kinds[x >> 1] == INPUT for x in outputs[0]]
        for others in outputs[1:]:
            is_idle = [
                idle and a == b for idle, a, b in zip(is_idle, outputs[0], others, strict=True)
            ]
        self._outputs = [index for index, idle in enumerate(is_idle) if not idle or not index]
        read = {each[index] & ~1 for each in outputs for index in self._outputs}
        for glue in glues:
            read.update(x & ~1 for n in glue.gates() for x in (glue.lefts[n], glue.rights[n]))
        self._inputs = [*inputs[:first], *sorted(read.intersection(inputs[first:]))]

    def of(self, glue: Xag) -> Xag:
        busy = with_same_inputs(self._net)
        if results := len(self._inputs) - busy.input_count:
            busy.add_input("results", results)
        fed = dict(zip(self._inputs, busy.input_literals, strict=True))
        made = busy.add_network(glue, [fed.get(x, FALSE) for x in glue.input_literals])
        busy.add_output("y", [made[index] for index in self._outputs])
        return busy

    def replaced_in(self, glue: Xag, busy: Xag) -> Xag:
        """`glue`, with other gates."""
        copy, outputs = with_same_inputs(glue), glue.output_literals
        for index, made in zip(self._outputs, copy.add_network(busy, self._inputs), strict=True):
            outputs[index] = made
        return add_same_outputs(copy, glue, outputs)
