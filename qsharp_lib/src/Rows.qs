/// # Summary
/// Puts on `total`, which is zero, a sum that is congruent to `factor` times a power of `base`.
///
/// # Description
/// Each bit of the factor has a weight: half its value times the power, modulo the odd `modulus`.
/// The sum is that of all weights, plus or minus each once more, as its bit is one or zero. A
/// shorter `total` gets the low bits.
///
/// A row is looked up by the exponent and by `size` bits (Gidney, "Windowed quantum arithmetic",
/// 2019). The last of those only chooses between adding and subtracting, which halves the table.
/// `add` adds its first register into its second.
@Config(Adaptive)
operation CreateRowSum(
    add : (Qubit[], Qubit[]) => Unit is Adj,
    size : Int,
    modulus : BigInt,
    base : BigInt,
    exponent : Qubit[],
    factor : Qubit[],
    total : Qubit[]
) : Unit is Adj {
    import Std.Arrays.*, Std.TableLookup.Select, Std.ResourceEstimation.*;

    function Weights(modulus : BigInt, base : BigInt, powers : Int, width : Int) : BigInt[][] {
        mutable (weights, half) = ([], (modulus + 1L) / 2L);
        for _ in 1..powers {
            mutable own = [half];
            for place in 1..width - 1 {
                own += [2L * own[place - 1] % modulus];
            }
            weights += [own];
            half = half * base % modulus;
        }
        weights
    }

    function Entries(numbers : BigInt[], width : Int) : Bool[][] {
        let low = number -> Std.Math.ModulusL(number, 1L <<< width);
        Mapped(number -> Std.Convert.BigIntAsBoolArray(low(number), width), numbers)
    }

    function RowSums(weights : BigInt[]) : BigInt[] {
        mutable sums = [-Tail(weights)];
        for weight in Most(weights) {
            sums = Mapped(sum -> sum - weight, sums) + Mapped(sum -> sum + weight, sums);
        }
        sums
    }

    operation AddRow(
        label : String,
        add : (Qubit[], Qubit[]) => Unit is Adj,
        weights : BigInt[][],
        address : Qubit[],
        total : Qubit[]
    ) : Unit is Adj {
        body ... {
            // Rows of one shape differ only in Clifford gates, so an estimate need count only one.
            if BeginEstimateCaching(label, Length(address)) {
                use entry = Qubit[Length(total)];
                within {
                    Select(Entries(FlatMapped(RowSums, weights), Length(total)), address, entry);
                } apply {
                    add(entry, total);
                }
                EndEstimateCaching();
            }
        }
        adjoint ... {
            within {
                ApplyToEachA(X, total);
            } apply {
                AddRow(label, add, weights, address, total);
            }
        }
    }

    let label = $"rows of {Length(total)} bits for {base}";
    let weights = Weights(modulus, base, 2^Length(exponent), Length(factor));
    let sums = Mapped(own -> Fold((a, b) -> a + b, 0L, own), weights);
    Select(Entries(sums, Length(total)), exponent, total);
    for start in 0..size..Length(factor) - 1 {
        let places = start..Std.Math.MinI(start + size, Length(factor)) - 1;
        let (bits, sign) = MostAndTail(factor[places]);
        within {
            ApplyToEachA(CNOT(sign, _), bits + total);
        } apply {
            AddRow(label, add, Mapped(own -> own[places], weights), bits + exponent, total);
        }
    }
}
