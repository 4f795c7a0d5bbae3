"""numpy's arrays and scalars, where they meet traced values. Only this imports numpy."""
