about: Mean shift at a scale read from the canopy round each point
tasks: [crowns]
_target_: treebench.methods.crowns.AdaptiveCrowns
developed_on:
  marsh: [Patch_1, Patch_6, Patch_16, Patch_20, Patch_9, Patch_18]
  lysva: [plot_01*]
  chablais3: all
  neon: &neon [OSBS_029, TEAK_043, TEAK_045, TEAK_047, TEAK_050, TEAK_052, TEAK_054, TEAK_057, TEAK_059, TEAK_061]
  neon_tree_evaluation: *neon
  simulated_uav: ["*_seed7_*", "*_seed8_*"]
