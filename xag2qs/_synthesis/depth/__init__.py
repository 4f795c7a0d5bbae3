"""The candidates for the strategies `shallow` and `spacetime`."""
