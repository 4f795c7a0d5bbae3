import Gates.MeasureOut;

/// # Summary
/// Runs a circuit that is given as data, which loads far faster than a statement for each gate.
///
/// # Description
/// A step packs, from its lowest bit up: 4 bits of kind, `width` bits of a, and b. Steps with
/// three arguments take c from the latest step of kind 10.
///
/// | kind | step                    | kind | step                                   |
/// |------|-------------------------|------|----------------------------------------|
/// | 0    | X(a)                    | 7    | bit c = bit a XOR bit b                |
/// | 1    | CNOT(a, b)              | 8    | Z(a) if bit b                          |
/// | 2    | andGate(a, b, c)        | 9    | CZ(a, b) if bit c                      |
/// | 3    | its adjoint             | 10   | c = a                                  |
/// | 4    | Z(a)                    | 11   | CNOT from each of `parities[b]` onto a |
/// | 5    | CZ(a, b)                | 12   | the same, last to first                |
/// | 6    | bit b = MeasureOut(a)   | 14   | two CNOTs: see `ApplyTwoCnots`         |
/// |      |                         | 15   | CCNOT(a, b, c)                         |
@Config(Adaptive)
operation RunTable(
    andGate : (Qubit, Qubit, Qubit) => Unit is Adj,
    steps : Int[],
    parities : Int[][],
    width : Int,
    wires : Qubit[],
    bitCount : Int
) : Unit {
    RunTableWithCalls(andGate, steps, parities, width, wires, bitCount, (_, _) => ());
}

/// # Summary
/// `RunTable`, where a step of kind 13 is `call` of a and the wires `wireLists[b]`.
@Config(Adaptive)
operation RunTableWithCalls(
    andGate : (Qubit, Qubit, Qubit) => Unit is Adj,
    steps : Int[],
    wireLists : Int[][],
    width : Int,
    wires : Qubit[],
    bitCount : Int,
    call : (Int, Qubit[]) => Unit
) : Unit {
    let mask = (1 <<< width) - 1;
    let shift = width + 4;
    mutable bits = [false, size = bitCount];
    mutable c = 0;
    for step in steps {
        let kind = step &&& 15;
        let a = (step >>> 4) &&& mask;
        let b = step >>> shift;
        if kind == 14 {
            ApplyTwoCnots(wires, step);
        } elif kind == 1 {
            CNOT(wires[a], wires[b]);
        } elif kind == 10 {
            c = a;
        } elif kind == 13 {
            call(a, Std.Arrays.Subarray(wireLists[b], wires));
        } elif kind < 6 or kind > 10 {
            ApplyUnitaryStep(andGate, wireLists, wires, kind, a, b, c);
        } elif kind == 6 {
            bits[b] = MeasureOut(wires[a]);
        } elif kind == 7 {
            bits[c] = bits[a] != bits[b];
        } elif kind == 8 {
            if bits[b] {
                Z(wires[a]);
            }
        } elif bits[c] {
            CZ(wires[a], wires[b]);
        }
    }
}

/// # Summary
/// Runs a circuit that is given as data and has no classical bits.
///
/// A step packs, from its lowest bit up: 4 bits of kind, `width` bits of a, and b. A step of
/// kind 10 only gives the third argument of the next AND gate.
operation RunUnitaryTable(
    andGate : (Qubit, Qubit, Qubit) => Unit is Adj,
    steps : Int[],
    parities : Int[][],
    width : Int,
    wires : Qubit[]
) : Unit {
    RunUnitaryTableWithCalls(andGate, steps, parities, width, wires, (_, _) => ());
}

/// # Summary
/// `RunUnitaryTable`, where a step of kind 13 is `call` of a and the wires `wireLists[b]`.
operation RunUnitaryTableWithCalls(
    andGate : (Qubit, Qubit, Qubit) => Unit is Adj,
    steps : Int[],
    wireLists : Int[][],
    width : Int,
    wires : Qubit[],
    call : (Int, Qubit[]) => Unit
) : Unit {
    let mask = (1 <<< width) - 1;
    mutable c = 0;
    for step in steps {
        let (kind, a) = (step &&& 15, (step >>> 4) &&& mask);
        if kind == 14 {
            ApplyTwoCnots(wires, step);
        } elif kind == 10 {
            c = a;
        } elif kind == 13 {
            call(a, Std.Arrays.Subarray(wireLists[step >>> (width + 4)], wires));
        } else {
            ApplyUnitaryStep(andGate, wireLists, wires, kind, a, step >>> (width + 4), c);
        }
    }
}

/// # Summary
/// Applies a step that holds, above its kind, the control and target of two CNOTs in 14 bits each.
internal operation ApplyTwoCnots(wires : Qubit[], step : Int) : Unit {
    CNOT(wires[(step >>> 4) &&& 16383], wires[(step >>> 18) &&& 16383]);
    CNOT(wires[(step >>> 32) &&& 16383], wires[step >>> 46]);
}

/// # Summary
/// Applies one step of a table that neither reads nor writes a classical bit.
internal operation ApplyUnitaryStep(
    andGate : (Qubit, Qubit, Qubit) => Unit is Adj,
    parities : Int[][],
    wires : Qubit[],
    kind : Int,
    a : Int,
    b : Int,
    c : Int
) : Unit {
    let first = wires[a];
    if kind == 1 {
        CNOT(first, wires[b]);
    } elif kind == 0 {
        X(first);
    } elif kind == 2 {
        andGate(first, wires[b], wires[c]);
    } elif kind == 3 {
        Adjoint andGate(first, wires[b], wires[c]);
    } elif kind == 15 {
        CCNOT(first, wires[b], wires[c]);
    } elif kind == 4 {
        Z(first);
    } elif kind == 5 {
        CZ(first, wires[b]);
    } elif kind == 11 or kind == 12 {
        for source in kind == 11 ? parities[b] | parities[b][...-1...] {
            CNOT(wires[source], first);
        }
    } else {
        fail $"A step of kind {kind} is not a unitary gate.";
    }
}
