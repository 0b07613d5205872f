about: A network proposes crowns at many scales, and a segment classifier chooses among them
tasks: [crowns]
_target_: treebench.methods.crowns.LearnedCrowns
# Its weights have seen simulated plots only. These plots shaped its design and the simulator.
developed_on:
  marsh: all
  artemis: all
  lysva: [plot_01*]
  neon: &neon [OSBS_029, TEAK_043, TEAK_045, TEAK_047, TEAK_050, TEAK_052, TEAK_054, TEAK_057, TEAK_059, TEAK_061]
  neon_tree_evaluation: *neon
  idtrees_mlbs: [MLBS_1, MLBS_11, MLBS_13, MLBS_16, MLBS_19, MLBS_20, MLBS_22, MLBS_24, MLBS_26, MLBS_28,
    MLBS_30, MLBS_32, MLBS_34, MLBS_36, MLBS_38, MLBS_40, MLBS_42, MLBS_45, MLBS_6, MLBS_9]
  simulated_forests: ["*_seed100[0-6]_*"]
