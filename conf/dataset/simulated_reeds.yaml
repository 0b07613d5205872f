about: Simulated reeds and giant reeds like those of Yang et al. 2022, from one tripod; needs no download
tasks: [stalk_leaf]
_target_: treebench.datasets.SimulatedGrasses
