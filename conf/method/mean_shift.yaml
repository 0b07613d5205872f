about: Mean shift at a single bandwidth
tasks: [crowns]
_target_: treebench.methods.crowns.MeanShift
developed_on:
  simulated_uav: ["*_seed500_*"]
