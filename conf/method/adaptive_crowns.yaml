about: Mean shift at a scale read from the canopy round each point
tasks: [crowns]
_target_: treebench.methods.crowns.AdaptiveCrowns
