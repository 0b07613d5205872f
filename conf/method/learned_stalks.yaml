about: A graph network finds any number of stalks, with their ears; needs no intensity and no scale
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.LearnedStalks
# Its weights have seen simulated plants only. These plants shaped its design and the simulator.
developed_on:
  wheat: [z1, z5]
  label3dmaize: [mc, xy]
  seg4maize: ["31", "33", "35", "37", "39", "41", "43", "45", "47", "49", "51", "53", Leaf_2]
  isu_maize: all
  trackplant3d_maize: [maize_control_plant1]
  trackplant3d_sorghum: [sorghum_control_plant1, sorghum_control_plant2, sorghum_control_plant3, sorghum_heat_plant1]
  simulated_cereals: ["*_seed700[1-9]_*"]
