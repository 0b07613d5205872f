about: Mean shift at a single bandwidth
tasks: [crowns]
_target_: treebench.methods.crowns.MeanShift
