method:
  name: linearity
  device: auto
  _target_: treebench.methods.leaf_wood.Linearity
  neighbours: 20
  threshold: 0.75
  developed_on:
    heidelberg_sparse: all
    pear_shoots: all
task:
  name: leaf_wood
dataset:
  name: one
  count: 1
  points: 1000
  seed: 0
  angular_step_deg: 0.2
  _target_: treebench.datasets.SimulatedTrees
  kinds:
  - spreading
  - slender
  - tropical
  - spruce
  - pine
  stations: 5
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
keep_predictions: false
trials: 2
search:
  linearity:
    neighbours:
      low: 8
      high: 120
      log: true
    threshold:
      low: 0.3
      high: 0.95
