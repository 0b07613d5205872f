about: Li et al. 2021, mean shift that a random forest splits and merges
tasks: [crowns]
_target_: treebench.methods.crowns.Li2021
# Its forest has seen simulated plots only. These plots shaped the simulator and the choice of those.
developed_on:
  marsh: all
  artemis: all
  lysva: [plot_01*]
  neon: &neon [OSBS_029, TEAK_043, TEAK_045, TEAK_047, TEAK_050, TEAK_052, TEAK_054, TEAK_057, TEAK_059, TEAK_061]
  neon_tree_evaluation: *neon
  idtrees_mlbs: [MLBS_1, MLBS_11, MLBS_13, MLBS_16, MLBS_19, MLBS_20, MLBS_22, MLBS_24, MLBS_26, MLBS_28,
    MLBS_30, MLBS_32, MLBS_34, MLBS_36, MLBS_38, MLBS_40, MLBS_42, MLBS_45, MLBS_6, MLBS_9]
  simulated_forests: ["*_seed110[01]_*"]
  simulated_uav: ["*_seed500_*"]
