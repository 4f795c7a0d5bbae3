"""What an operation does with each of its registers. A new kind of oracle is added here."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Final, Literal, NamedTuple

from xag2qs._logic.port_types import PortType
from xag2qs._logic.promises import assumptions_of, promises_of
from xag2qs._logic.xag import Port, Promise, Xag
from xag2qs._text import counted

Kind = Literal["xor", "fresh", "phase", "inplace", "compute"]


class Role(Enum):
    """What becomes of a port. Inputs have one of the first three roles."""

    KEPT = "kept"  # read, and left as it was
    UPDATED = "updated"  # ends up holding outputs
    CLASSICAL = "classical"  # an argument at run time, whose wires stand for no qubits
    ADDED = "added into"  # an output, XORed into whatever its qubits hold
    CREATED = "created"  # an output, written to qubits that hold zero
    SIGN = "sign"  # an output with no qubits, which negates the phase
    REPLACING = "replacing"  # an output that takes the qubits of the updated inputs
    GARBAGE = "garbage"  # no port: zero at first, and then whatever the adjoint needs


_INPUT_ROLES: Final = (Role.KEPT, Role.UPDATED, Role.CLASSICAL)


class Meaning(NamedTuple):
    """A kind: the role of its outputs, its functors, and what it does in a sentence or two."""

    outputs: Role
    self_adjoint: bool
    controllable: bool
    summary: str
    leaves_garbage: bool = False


MEANINGS: Final[dict[Kind, Meaning]] = {
    "xor": Meaning(
        Role.ADDED, True, True, "Maps |x⟩|y⟩ to |x⟩|y ⊕ f(x)⟩, for any y. It is its own adjoint."
    ),
    "fresh": Meaning(
        Role.CREATED,
        False,
        False,
        "Maps |x⟩|0⟩ to |x⟩|f(x)⟩. The adjoint needs y to hold f(x), and returns it to zero.",
    ),
    "phase": Meaning(Role.SIGN, True, True, "Maps |x⟩ to (-1)^f(x) |x⟩. It is its own adjoint."),
    "inplace": Meaning(
        Role.REPLACING,
        False,
        True,
        "Replaces the updated ports of x by f(x). The adjoint is the inverse function.",
    ),
    "compute": Meaning(
        Role.CREATED,
        False,
        False,
        "Maps |x⟩|0⟩|0⟩ to |x⟩|f(x)⟩|garbage⟩. The adjoint returns y and the garbage to zero.",
        leaves_garbage=True,
    ),
}


_IN_PLACE_WITH_Y: Final = Meaning(
    Role.REPLACING,
    False,
    False,
    "Replaces the updated ports of x by the first bits of f(x), and writes the rest to a y that is "
    "zero. The adjoint undoes that, and needs x and y to hold such a result.",
)


@dataclass(frozen=True)
class Register:
    """A port as the user named it. The name is any text, so emitters must make it safe."""

    name: str
    width: int
    role: Role
    type: PortType | None = field(default=None, compare=False)  # if the source declares one
    limits: tuple[Promise, ...] = field(default=(), compare=False)


def described(registers: Iterable[Register]) -> str:
    return (
        ", ".join(f"{each.name} ({counted(each.width, 'bit')})" for each in registers) or "nothing"
    )


def _with_surplus_created(outputs: Iterable[Register], room: int) -> Iterator[Register]:
    """The output bits that find no `room` among the updated inputs get qubits of their own."""
    for each in outputs:
        low = max(min(room, each.width), 0)
        room -= each.width
        if low:
            yield replace(each, width=low)
        if low < each.width:
            bits = f"[{low}..{each.width - 1}]" if low < each.width - 1 else f"[{low}]"
            rest = Register(each.name + bits, each.width - low, Role.CREATED)
            yield rest if low else replace(each, role=Role.CREATED)


class Mapping(NamedTuple):
    """The wires of x and y before and after an operation, and the sign that it applies."""

    before: list[int]
    after: list[int]
    sign: int


@dataclass(frozen=True)
class Signature:
    """The inputs lie on the register x. The outputs that have qubits of their own lie on y."""

    kind: Kind
    inputs: tuple[Register, ...]
    outputs: tuple[Register, ...]
    assumptions: tuple[str, ...] = field(default=(), compare=False)  # the promises, in words

    @classmethod
    def of(
        cls,
        net: Xag,
        kind: Kind,
        update: Collection[str] | None = None,
        classical: Collection[str] | None = None,
    ) -> Signature:
        """`update` names the inputs that outputs replace, if they do; by default all."""
        role = MEANINGS[kind].outputs

        def role_of(name: str) -> Role:
            replaced = role is Role.REPLACING and (update is None or name in update)
            kept = Role.CLASSICAL if name in (classical or ()) else Role.KEPT
            return Role.UPDATED if replaced else kept

        types = {(each.port, each.width): each for each in net.notes.port_types}
        limits = promises_of(net)

        def register(port: Port, role: Role) -> Register:
            own = [each for each in limits if each.port == port.name and role in _INPUT_ROLES]
            return Register(
                port.name, port.width, role, types.get((port.name, port.width)), (*own,)
            )

        inputs = [register(port, role_of(port.name)) for port in net.input_ports]
        outputs = [register(port, role) for port in net.output_ports]
        if room := sum(each.width for each in inputs if each.role is Role.UPDATED):
            outputs = list(_with_surplus_created(outputs, room))
        return cls(kind, tuple(inputs), tuple(outputs), assumptions_of(net))

    @property
    def meaning(self) -> Meaning:
        meaning = MEANINGS[self.kind]
        return _IN_PLACE_WITH_Y if meaning.outputs is Role.REPLACING and self.has_y else meaning

    @property
    def has_y(self) -> bool:
        return bool(self.y_registers)

    @property
    def y_registers(self) -> tuple[Register, ...]:
        return tuple(each for each in self.outputs if each.role not in (Role.SIGN, Role.REPLACING))

    @property
    def registers(self) -> tuple[Register, ...]:
        """Those that have wires, in the order of those."""
        return self.inputs + self.y_registers

    @property
    def arrays(self) -> dict[str, tuple[Register, ...]]:
        """The arrays of qubits that an oracle takes, in order, each with its registers."""
        arrays = {"x": tuple(each for each in self.inputs if each.role is not Role.CLASSICAL)}
        if self.has_y:
            arrays["y"] = tuple(each for each in self.y_registers if each.role is not Role.GARBAGE)
        if self.meaning.leaves_garbage:
            arrays["garbage"] = tuple(each for each in self.outputs if each.role is Role.GARBAGE)
        return arrays

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each of the `arrays`."""
        return {name: sum(each.width for each in own) for name, own in self.arrays.items()}

    @property
    def x_width(self) -> int:
        return sum(register.width for register in self.inputs)

    @property
    def y_width(self) -> int:
        """With the garbage, which comes last."""
        return sum(register.width for register in self.y_registers)

    @property
    def garbage_width(self) -> int:
        return sum(register.width for register in self.outputs if register.role is Role.GARBAGE)

    @property
    def updated_wires(self) -> list[int]:
        """The wires of x that the outputs of an operation in place end on, in their order."""
        return self._wires_with(Role.UPDATED)

    @property
    def classical_wires(self) -> list[int]:
        return self._wires_with(Role.CLASSICAL)

    @property
    def on_qubits(self) -> Signature:
        """Without the classical inputs."""
        return replace(self, inputs=self.arrays["x"])

    @property
    def output_wires(self) -> list[int]:
        """The wire that each output bit ends on, if it has one."""
        start = self.x_width
        return [*self.updated_wires, *range(start, start + self.y_width - self.garbage_width)]

    @property
    def kept_wires(self) -> list[int]:
        """The wires of x that are not updated."""
        return sorted(set(range(self.x_width)).difference(self.updated_wires))

    def _wires_with(self, wanted: Role) -> list[int]:
        roles = (register.role for register in self.inputs for _ in range(register.width))
        return [wire for wire, role in enumerate(roles) if role is wanted]

    def with_control(self) -> Signature:
        """The signature of the controlled circuit, whose last input is the control."""
        return replace(self, inputs=(*self.inputs, Register("control", 1, Role.KEPT)))

    def with_garbage(self, width: int) -> Signature:
        garbage = (Register("garbage", width, Role.GARBAGE),) if width else ()
        return replace(self, outputs=self.outputs + garbage)

    def mapping(self, x: Sequence[int], y: Sequence[int], values: Sequence[int]) -> Mapping:
        """What the operation does where f(x) is `values`. Its adjoint goes from after to before.

        Bits are anything that `^` adds, such as patterns or symbols. `y` counts only if it is
        added into. Garbage is left out.
        """
        role = self.meaning.outputs
        if role is Role.SIGN:
            return Mapping([*x], [*x], values[0])
        if role is Role.REPLACING:
            before = [*x, *[0] * self.y_width]
            replaced = dict(zip(self.output_wires, values, strict=True))
            return Mapping(before, [replaced.get(wire, bit) for wire, bit in enumerate(before)], 0)
        start = y if role is Role.ADDED else [0] * len(values)
        return Mapping([*x, *start], [*x, *(a ^ b for a, b in zip(start, values, strict=True))], 0)
