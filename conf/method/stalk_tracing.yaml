about: Traces the stalk from base to whorl; needs no intensity and no scale
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.StalkTracing
developed_on:
  isu_maize: all
  trackplant3d_maize: [maize_control_plant1]
  trackplant3d_sorghum: [sorghum_control_plant1, sorghum_control_plant2, sorghum_control_plant3, sorghum_heat_plant1]
  simulated_reeds: ["*_seed5_*"]
