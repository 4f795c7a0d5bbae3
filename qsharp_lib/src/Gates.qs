import Registers.*;

/// # Summary
/// Computes the AND of `a` and `b` into `target`, which must be zero, with 4 T gates.
///
/// The adjoint needs `target` to hold that AND. It measures, and spends no T gate.
@Config(Adaptive)
operation AND(a : Qubit, b : Qubit, target : Qubit) : Unit is Adj {
    body ... {
        H(target);
        T(target);
        CNOT(a, target);
        CNOT(b, target);
        within {
            CNOT(target, a);
            CNOT(target, b);
        } apply {
            Adjoint T(a);
            Adjoint T(b);
            T(target);
        }
        H(target);
        S(target);
    }
    adjoint ... {
        if MeasureOut(target) {
            CZ(a, b);
        }
    }
}

/// # Summary
/// Adds the AND of `a` and `b` into `target` with 4 T gates. The adjoint is the unitary inverse.
///
/// Exact, but for a sign of -1 where all three qubits are one, which the adjoint takes back.
operation UnitaryAND(a : Qubit, b : Qubit, target : Qubit) : Unit is Adj {
    // Were H the adjoint's last gate, the sparse simulator would put it off, and double its state.
    Adjoint S(target);
    H(target);
    T(target);
    within {
        AddParity([a, b], target);
        AddToEach(target, [a, b]);
    } apply {
        T(target);
        Adjoint T(a);
        Adjoint T(b);
    }
    H(target);
    S(target);
}

/// # Summary
/// Measures `target` in the X basis and resets it to zero.
///
/// # Output
/// Whether the states in which `target` was one have changed sign. The caller must fix that phase.
@Config(Adaptive)
operation MeasureOut(target : Qubit) : Bool {
    H(target);
    MResetZ(target) == One
}
