about: Simulated plots of eleven types of forest, each under its own airborne scanner; quick, and needs no download
tasks: [crowns]
_target_: treebench.datasets.SimulatedForests
