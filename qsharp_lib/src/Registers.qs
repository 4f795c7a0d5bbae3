/// # Summary
/// Adds the XOR of `sources` into `target`.
operation AddParity(sources : Qubit[], target : Qubit) : Unit is Adj {
    for source in sources {
        CNOT(source, target);
    }
}

/// # Summary
/// Adds `source` into each of `targets`.
operation AddToEach(source : Qubit, targets : Qubit[]) : Unit is Adj {
    for target in targets {
        CNOT(source, target);
    }
}

/// # Summary
/// Adds each of `sources` into the qubit in the same place of `targets`.
operation CnotEach(sources : Qubit[], targets : Qubit[]) : Unit is Adj {
    for i in 0..Length(sources) - 1 {
        CNOT(sources[i], targets[i]);
    }
}

/// # Summary
/// Fails, naming the register by `label`, unless it has `expected` qubits.
function CheckLength(label : String, register : Qubit[], expected : Int) : Unit {
    if Length(register) != expected {
        fail $"{label} must have length {expected}, but has length {Length(register)}.";
    }
}
