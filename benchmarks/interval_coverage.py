"""How often the leaderboard's 95 % interval covers the true mean of normal and of skewed scores.

Usage: python benchmarks/interval_coverage.py
"""

import numpy as np

from treebench.harness.results.comparison.resampling import GroupSums, interval

TRIALS = 2_000


def coverage(scores: np.ndarray, true_mean: float) -> float:
    groups = scores.shape[1]
    ends = np.array([interval(GroupSums(row[:, None], lambda sums: sums[:, 0] / groups)) for row in scores])
    return float(np.mean((ends[:, 0] <= true_mean) & (true_mean <= ends[:, 1])))


def main() -> None:
    random = np.random.default_rng(0)
    for groups in (5, 10, 30):
        normal = coverage(random.normal(size=(TRIALS, groups)), 0.0)
        skewed = coverage(random.beta(8, 2, size=(TRIALS, groups)), 0.8)
        print(f"{groups} groups: {normal:.1%} on normal scores, {skewed:.1%} on Beta(8, 2)")


if __name__ == "__main__":
    main()
