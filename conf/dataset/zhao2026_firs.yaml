about: Five simulated firs with the sizes and branch counts of Zhao et al. 2026, from a backpack; needs no download
tasks: [skeleton]
_target_: treebench.datasets.simulation.sets.skeletons.Zhao2026Firs
