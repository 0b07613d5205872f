about: Simulated broadleaf and conifer trees under a terrestrial scanner; needs no download
tasks: [leaf_wood]
_target_: treebench.datasets.SimulatedTrees
