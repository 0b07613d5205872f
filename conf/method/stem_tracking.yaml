about: Follows each stem as a chain of cylinders, then grows the crowns from the stems
tasks: [inventory]
_target_: treebench.methods.inventory.StemTracking
developed_on:
  simulated_plots: ["*_seed1_*"]
