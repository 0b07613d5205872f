"""Public benchmarks whose layout needs code, and where each real set comes from."""
