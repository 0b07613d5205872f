about: Follows each stem as a chain of cylinders, then grows the crowns from the stems
tasks: [inventory]
_target_: treebench.methods.inventory.StemTracking
developed_on:
  simulated_plots: ["*_seed1_*"]
  simulated_uav_dense: ["*_seed[1-4]_*"]
  assembled_plots: ["*_seed[1-4]_*"]
  # Its stems and their flags were inspected here, and its sharing of crowns revised after the errors.
  forest3d: all
  # A correction of DBH for noise was dropped in the knowledge of the errors here.
  treescope_stems: all
