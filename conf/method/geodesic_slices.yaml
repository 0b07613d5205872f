about: Slices by distance along the tree, with fitted centres and bridged gaps
tasks: [skeleton]
_target_: treebench.methods.skeleton.GeodesicSlices
developed_on:
  puu1: all
  # Its rules for twigs were set in the knowledge of misses here.
  vezy_branches: all
  lin2020: all
  simulated_skeletons: ["*_seed1_*", "*_seed2_*"]
  simulated_firs: ["*_seed1_*", "*_seed2_*"]
