"""An oracle as a Qualtran bloq, which calls a bloq for each of its blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from typing import Any, Final

import attrs
import numpy as np
import qualtran
from qualtran import Bloq, BloqBuilder, CompositeBloq, Side
from qualtran.bloqs.basic_gates import Discard, Hadamard
from qualtran.bloqs.mcmt.specialized_ctrl import get_ctrl_system_1bit_cv_from_bloqs
from qualtran.simulation.classical_sim import do_phased_classical_simulation

from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.circuit import AND, CALL, UNAND, Call, Circuit, Operation
from xag2qs._circuit.program import ADJOINT, BODY, Functors, Program
from xag2qs._circuit.signature import Role
from xag2qs._circuit.steering import check_no_arguments
from xag2qs._export.ports import NamedPort, named_ports
from xag2qs._export.qsharp.blocks import name_operations
from xag2qs._export.qsharp.names import Scope
from xag2qs._export.toolkits.bloq_steps import Application, application_of, written_bits
from xag2qs._export.toolkits.bloq_wires import Wires, port_register

_MADE: Final = (Role.CREATED, Role.GARBAGE)
_CONTROL: Final = "ctrl"
# Registers are passed as keywords to methods that have these parameters.
_RESERVED: Final = (_CONTROL, "self", "bb", "bloq")


def oracle_bloq(program: Program) -> Bloq:
    check_no_arguments(program.circuit)
    return OracleBloq(_Design(program, Scope([program.name]), {}))


@dataclass(frozen=True, eq=False)
class _Design:
    """An oracle or a block, with the names and the blocks that the whole call graph shares."""

    program: Program
    scope: Scope
    blocks: dict[Operation, _Design]
    bloqs: dict[Functors, OracleBloq] = field(default_factory=dict)

    def add_blocks(self, circuit: Circuit) -> None:
        new = [operation for operation in operations_of(circuit) if operation not in self.blocks]
        for operation, callee in name_operations(new, self.scope).items():
            makers = {ADJOINT: partial(attrgetter("adjoint"), operation)}
            program = Program(callee.name, operation.signature, operation.circuit, makers)
            self.blocks[operation] = _Design(program, self.scope, self.blocks)

    def bloq_of(self, call: Call) -> OracleBloq:
        """One bloq for all calls of an operation, so that it is decomposed once."""
        design, functors = self.blocks[call.operation], Functors(adjoint=call.adjoint)
        return design.bloqs.setdefault(functors, OracleBloq(design, functors))


@attrs.frozen(repr=False)
class OracleBloq(Bloq):
    """One form of an oracle or of a block. It has a register for each port."""

    design: _Design
    functors: Functors = BODY

    @cached_property
    def signature(self) -> qualtran.Signature:
        made = Side.LEFT if self.functors.adjoint else Side.RIGHT
        return qualtran.Signature(
            port_register(name, len(wires), made if role in _MADE else Side.THRU)
            for name, role, wires in self._ports
        )

    @property
    def failure_rate(self) -> float:
        """The share of uniformly random inputs on which it may be wrong: 0 if it is exact."""
        return self.design.program.failure_rate

    def build_composite_bloq(self, bb: BloqBuilder, **soquets: Any) -> dict[str, Any]:
        wires = Wires(bb)
        ports = list(zip(self.signature, self._ports, strict=True))
        for register, port in ports:
            if register.side & Side.LEFT:
                wires.put(register, port.wires, soquets[register.name])
        for bloq, arguments in self._applications():
            wires.apply(bloq, arguments)
        results = {
            register.name: wires.take(register, port.wires)
            for register, port in ports
            if register.side & Side.RIGHT
        }
        wires.free_all()
        return results

    def build_call_graph(self, ssa: object) -> dict[Bloq, int]:
        return dict(Counter(bloq for bloq, _ in self._applications()))

    def adjoint(self) -> Bloq:
        if self.design.program.signature.meaning.self_adjoint:
            return self
        return attrs.evolve(
            self, functors=self.functors._replace(adjoint=not self.functors.adjoint)
        )

    def get_ctrl_system(self, ctrl_spec: qualtran.CtrlSpec) -> Any:
        """Our own controlled circuit, since Qualtran cannot put a control on a measurement."""
        program, controlled = self.design.program, self.functors._replace(controlled=True)
        if not program.form(controlled) and program.signature.meaning.outputs is not Role.ADDED:
            return super().get_ctrl_system(ctrl_spec)
        return get_ctrl_system_1bit_cv_from_bloqs(
            self,
            ctrl_spec,
            current_ctrl_bit=1 if self.functors.controlled else None,
            bloq_with_ctrl=attrs.evolve(self, functors=controlled),
            ctrl_reg_name=_CONTROL,
        )

    def on_classical_vals(self, **values: Any) -> dict[str, Any]:
        """Qualtran's plain simulation refuses measurements, though their phases cancel here."""
        return dict(_simulate(self, *values.items())[0])

    def basis_state_phase(self, **values: Any) -> complex | None:
        phase = _simulate(self, *values.items())[1]
        return None if phase == 1 else phase

    def __str__(self) -> str:
        adjoint, controlled = self.functors
        name = self.design.program.name + "†" * adjoint
        rate = f" (approximate, failure rate {self.failure_rate:.3g})" * bool(self.failure_rate)
        return (f"C[{name}]" if controlled else name) + rate

    __repr__ = __str__

    @cached_property
    def _decomposition(self) -> CompositeBloq:
        return self.decompose_bloq()

    @cached_property
    def _ports(self) -> list[NamedPort]:
        signature = self.design.program.signature
        ports = named_ports(signature, _RESERVED)
        if not self.functors.controlled:
            return ports
        # The control is the wire between x and y.
        control = NamedPort(_CONTROL, Role.KEPT, range(signature.x_width, signature.x_width + 1))
        outputs = [
            port._replace(wires=range(port.wires.start + 1, port.wires.stop + 1))
            for port in ports[len(signature.inputs) :]
        ]
        return [control, *ports[: len(signature.inputs)], *outputs]

    def _applications(self) -> Iterator[Application]:
        circuit = self.design.program.form(self.functors)
        if circuit is None:
            yield from self._with_masked_outputs()
            return
        self.design.add_blocks(circuit)
        for step in circuit.steps:
            if step[0] == CALL:
                call = circuit.calls[step[1]]
                yield self.design.bloq_of(call).on_wires(call.wires)
            else:
                yield application_of(step, circuit.profile)
        yield from ((Discard(), [[bit]]) for bit in written_bits(circuit))

    def _with_masked_outputs(self) -> Iterator[Application]:
        """The control around an oracle that adds into y, as `ApplyControlledXor` in Q# has it."""
        circuit = self.design.program.circuit
        control, width = circuit.inputs, circuit.outputs
        y = range(control + 1, control + 1 + width)
        for wire in y:
            yield Hadamard(), [[wire]]
            yield application_of((AND, control, wire, wire + width), circuit.profile)
            yield Hadamard(), [[wire + width]]
        yield OracleBloq(self.design).on_wires([*range(control), *(wire + width for wire in y)])
        for wire in y:
            yield Hadamard(), [[wire + width]]
            yield application_of((UNAND, control, wire, wire + width), circuit.profile)
            yield Hadamard(), [[wire]]

    def on_wires(self, wires: Sequence[int]) -> Application:
        return self, [wires[port.wires.start : port.wires.stop] for port in self._ports]


# The simulator asks for values and then for the phase, which one run gives.
@lru_cache(maxsize=1)
def _simulate(bloq: OracleBloq, *values: tuple[str, Any]) -> tuple[dict[str, Any], complex]:
    rng = np.random.default_rng(0)
    results, phase = do_phased_classical_simulation(bloq._decomposition, dict(values), rng)
    return results, phase
