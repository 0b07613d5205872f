method:
  name: forest
  seed: 0
  device: auto
  model: runs:/03540db5ac674f69856270928f0f7f87/model.npz
  _target_: treebench.methods.point_labels.Forest
  trees: 40
  max_depth: 12
  training_points: 10000
  model_digest: 40eb2aab9d159b959e93c2ff550a8d2d3976f8983a216afb2a50cc95ac64c699
task:
  name: leaf_wood
dataset:
  name: simulated_trees
  count: 2
  points: 1500
  stations: 2
  angular_step_deg: 0.1
  _target_: treebench.datasets.SimulatedTrees
  seed: 0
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
seed: 0
device: auto
folds: 5
fit: auto
baselines: false
pictures: 0
keep_fields: []
