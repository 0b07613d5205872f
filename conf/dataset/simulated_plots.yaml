about: Simulated steep, dense plots like that of Luo et al. 2019, from five tripods; needs no download
tasks: [inventory]
_target_: treebench.datasets.SimulatedPlots
