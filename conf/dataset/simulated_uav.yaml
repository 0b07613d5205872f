about: Simulated plots, from scrub to dense forest, scanned from the air; needs no download
tasks: [crowns]
_target_: treebench.datasets.SimulatedAirbornePlots
