about: Wood where the neighbourhood is linear (baseline)
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.Linearity
developed_on:
  heidelberg_sparse: all
  pear_shoots: all
