about: Simulated level, open plots of upright stems, from five tripods; needs no download
tasks: [inventory]
_target_: treebench.datasets.SimulatedPlots
stems_per_ha: 1200
slope_deg: 3
roughness_m: 0.03
leaning: 0
forked: 0
shrubs_per_m2: 0
