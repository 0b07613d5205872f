task:
  name: leaf_wood
method:
  name: forest
  seed: 0
  device: auto
  trees: 2
  max_depth: 4
  training_points: 300
  _target_: treebench.methods.point_labels.Forest
  model: null
dataset:
  name: simulated_trees
  count: 1
  seed: 5
  points: 1500
  stations: 2
  angular_step_deg: 0.1
  _target_: treebench.datasets.SimulatedTrees
  kinds:
  - spreading
  - slender
  - tropical
  - spruce
  - pine
  range_noise_m: 0.004
  leaf_off: false
  twigs_as_leaf: false
transforms: {}
segments: null
seed: 0
device: auto
folds: 5
keep_fields: []
