about: Every real set of grass plants
task: stalk_leaf
datasets:
  - isu_maize
  - trackplant3d_maize
  - trackplant3d_sorghum
  - wheat
  - label3dmaize
  - seg4maize
  - pheno4d_maize
