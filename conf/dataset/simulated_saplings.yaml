about: Simulated broadleaf saplings and potted shoots of 0.3 to 3 m; petioles count as leaf
tasks: [leaf_wood]
_target_: treebench.datasets.SimulatedSaplings
