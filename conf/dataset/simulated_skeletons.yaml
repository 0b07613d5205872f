about: Simulated leaf-off trees under a terrestrial scanner, with exact skeletons; needs no download
tasks: [skeleton]
_target_: treebench.datasets.SimulatedSkeletons
