about: Every real set of trees and shoots in leaf
task: leaf_wood
# phytograph_leaf_off is all wood, so it has no mean IoU to compare.
datasets:
  - phytograph
  - heidelberg_sparse
  - pear_shoots
  - heidelberg
  - lewos
  - van_den_broeck
