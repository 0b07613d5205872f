"""Public benchmarks whose layout needs code."""
