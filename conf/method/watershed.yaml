about: Watershed on a smoothed canopy height model (baseline)
tasks: [crowns]
_target_: treebench.methods.crowns.Watershed
developed_on:
  simulated_uav: ["*_seed100_*"]
