about: Simulated stands under a low UAV, as dense as FOR-instance, with stems seen in part; needs no download
tasks: [inventory]
_target_: treebench.datasets.SimulatedStands
