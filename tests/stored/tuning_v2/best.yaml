name: linearity_tuned
neighbours: 20
threshold: 0.75
_target_: treebench.methods.leaf_wood.Linearity
developed_on:
  heidelberg_sparse: all
  pear_shoots: all
  one:
  - spreading_seed0_000
  two:
  - spreading_seed1_000
tasks:
- leaf_wood
tuned_on: []
