import Std.Convert.IntAsDouble;
import Std.Math.Ceiling, Std.Math.MinD, Std.Math.Sqrt;
import Std.Random.DrawRandomInt;

/// # Summary
/// Finds a maximum cut by the method of Dürr and Høyer (1996), and returns it with its weight.
///
/// # Description
/// Each round searches for a cut that is heavier than the best so far. How many there are is
/// unknown, so a round takes a random number of iterations, below a limit that grows with each
/// failure (Boyer, Brassard, Høyer and Tapp 1998). Within their budget of iterations, the cut is a
/// maximum with a probability of at least one half.
operation Main() : (Int, Int) {
    let root = Sqrt(IntAsDouble(1 <<< Graph.IsHeavierInputSize()));
    mutable budget = Ceiling(22.5 * root);
    mutable (best, threshold) = Search(0, 0);
    mutable limit = 1.0;
    while budget > 0 {
        let iterations = DrawRandomInt(0, Ceiling(limit) - 1);
        let (cut, weight) = Search(threshold, iterations);
        budget -= iterations + 1;
        if weight > threshold {
            (best, threshold, limit) = (cut, weight, 1.0);
        } else {
            limit = MinD(1.2 * limit, root);
        }
    }
    (best, threshold)
}

/// # Summary
/// Amplifies the cuts that weigh more than `threshold`, and measures one with its weight.
operation Search(threshold : Int, iterations : Int) : (Int, Int) {
    use sides = Qubit[Graph.IsHeavierInputSize()];
    use weight = Qubit[Graph.WeightOutputSize()];
    ApplyToEach(H, sides);
    for _ in 1..iterations {
        Graph.IsHeavier(threshold, sides);
        ReflectAboutUniform(sides);
    }
    Graph.Weight(sides, weight);
    (MeasureInteger(sides), MeasureInteger(weight))
}

/// # Summary
/// Reflects `register` about the equal superposition of all its values.
operation ReflectAboutUniform(register : Qubit[]) : Unit {
    within {
        ApplyToEachA(H, register);
        ApplyToEachA(X, register);
    } apply {
        Controlled Z(register[1...], register[0]);
    }
}
