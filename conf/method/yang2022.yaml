about: Yang et al. 2022, intensity, density, normals and the connectivity of clusters
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.Yang2022
developed_on:
  simulated_reeds: ["*_seed1_*"]
