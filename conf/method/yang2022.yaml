about: Yang et al. 2022, intensity, density, normals and the connectivity of clusters
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.Yang2022
developed_on:
  isu_maize: all
  simulated_reeds: ["*_seed0_*", "*_seed1_*"]
  yang2022_reeds: ["*_seed1_*"]
