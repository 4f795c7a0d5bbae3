"""Classical Q# functions, by way of the integer QIR that the QDK compiles them to."""
