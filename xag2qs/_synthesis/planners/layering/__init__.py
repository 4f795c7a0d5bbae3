"""Small formulas in layers of ANDs, on as few wires as each layer allows."""
