about: Stalk near the vertical through the plant's base (baseline)
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.VerticalAxis
developed_on:
  isu_maize: all
  trackplant3d_maize: all
  trackplant3d_sorghum: all
