about: Watershed on a smoothed canopy height model (baseline)
tasks: [crowns]
_target_: treebench.methods.crowns.Watershed
