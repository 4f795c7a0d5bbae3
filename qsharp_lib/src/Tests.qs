import Std.Diagnostics.CheckOperationsAreEqual;
import Std.Diagnostics.Fact;
import Control.*;
import Gates.*;
import Registers.*;
import Table.*;

/// Compares two operations on every state, several times, since measurement results are random.
@Config(Unrestricted)
operation CheckSame(size : Int, actual : Qubit[] => Unit, expected : Qubit[] => Unit is Adj) : Unit {
    for _ in 1..16 {
        Fact(CheckOperationsAreEqual(size, actual, expected), "The operations differ.");
    }
}

@Config(Unrestricted)
operation Toffoli(qs : Qubit[]) : Unit is Adj + Ctl {
    CCNOT(qs[0], qs[1], qs[2]);
}

/// A Toffoli gate whose product is computed by `compute` and undone by the adjoint of `undo`.
@Config(Unrestricted)
operation ToffoliBy(
    compute : (Qubit, Qubit, Qubit) => Unit is Adj,
    undo : (Qubit, Qubit, Qubit) => Unit is Adj,
    qs : Qubit[]
) : Unit {
    use product = Qubit();
    compute(qs[0], qs[1], product);
    CNOT(product, qs[2]);
    Adjoint undo(qs[0], qs[1], product);
}

@Config(Unrestricted)
@Test()
operation AndIsExactOnAZeroTarget() : Unit {
    CheckSame(3, ToffoliBy(AND, CCNOT, _), Toffoli);
    CheckSame(3, ToffoliBy(UnitaryAND, CCNOT, _), Toffoli);
}

@Config(Unrestricted)
@Test()
operation AdjointAndLeavesNoPhase() : Unit {
    CheckSame(3, ToffoliBy(CCNOT, AND, _), Toffoli);
    CheckSame(3, ToffoliBy(CCNOT, UnitaryAND, _), Toffoli);
}

@Config(Unrestricted)
@Test()
operation UnitaryAndLeavesAKnownPhaseOnATargetOfOne() : Unit {
    CheckSame(3, qs => UnitaryAND(qs[0], qs[1], qs[2]), qs => {
        Controlled Z(qs[0..1], qs[2]);
        Toffoli(qs);
    });
}

@Config(Unrestricted)
@Test()
operation ParityHelpersAreCnots() : Unit {
    CheckSame(3, qs => AddParity(qs[0..1], qs[2]), qs => {
        CNOT(qs[0], qs[2]);
        CNOT(qs[1], qs[2]);
    });
    CheckSame(3, qs => AddToEach(qs[0], qs[1..2]), qs => {
        CNOT(qs[0], qs[1]);
        CNOT(qs[0], qs[2]);
    });
    CheckSame(4, qs => CnotEach(qs[0..1], qs[2..3]), qs => {
        CNOT(qs[0], qs[2]);
        CNOT(qs[1], qs[3]);
    });
}

@Config(Unrestricted)
@Test()
operation XorOraclesTakeAnyNumberOfControls() : Unit {
    for count in 0..3 {
        CheckSame(
            3 + count,
            qs => ApplyControlledXor(AND, (x, y) => Toffoli(x + y), qs[3...], qs[0..1], [qs[2]]),
            qs => Controlled Toffoli(qs[3...], qs[0..2])
        );
    }
}

@Config(Unrestricted)
@Test()
operation PhaseOraclesTakeAnyNumberOfControls() : Unit {
    for count in 0..3 {
        CheckSame(
            1 + count,
            qs => ApplyControlledPhase(AND, x => Z(x[0]), x => CZ(x[0], x[1]), qs[1...], [qs[0]]),
            qs => Controlled Z(qs[1...], qs[0])
        );
    }
}

@Config(Unrestricted)
function Step(kind : Int, a : Int, b : Int) : Int {
    kind + 16 * (a + 4 * b)
}

@Config(Unrestricted)
@Test()
operation TablesRunAToffoli() : Unit {
    let compute = [Step(10, 3, 0), Step(2, 0, 1), Step(11, 2, 0)];
    CheckSame(3, qs => {
        use product = Qubit();
        let undo = [Step(6, 3, 0), Step(10, 0, 0), Step(9, 0, 1)];
        RunTable(AND, compute + undo, [[3]], 2, qs + [product], 1);
    }, Toffoli);
    CheckSame(3, qs => {
        use product = Qubit();
        RunUnitaryTable(UnitaryAND, compute + [Step(3, 0, 1)], [[3]], 2, qs + [product]);
    }, Toffoli);
}
