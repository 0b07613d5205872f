about: Stems by main direction, robust cylinders, height along the stem (Luo et al. 2019)
tasks: [inventory]
_target_: treebench.methods.inventory.Luo2019
developed_on:
  simulated_plots: ["*_seed1_*"]
