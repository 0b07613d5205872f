about: Li et al. 2021, mean shift that a random forest splits and merges
tasks: [crowns]
_target_: treebench.methods.crowns.Li2021
developed_on:
  simulated_uav: ["*_seed500_*"]
