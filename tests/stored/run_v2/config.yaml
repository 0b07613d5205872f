method:
  name: lu2022
  device: auto
  _target_: treebench.methods.leaf_wood.Lu2022
  trim_steps: 45
  wood_neighbours: 15
  verticality_tolerance: 0.095
  graph_neighbours: 10
  max_edge_m: null
  parts: both
task:
  name: leaf_wood
dataset:
  name: simulated_trees
  count: 2
  points: 2000
  _target_: treebench.datasets.SimulatedTrees
  seed: 0
  kinds:
  - spreading
  - slender
  - tropical
  - spruce
  - pine
  stations: 5
  angular_step_deg: 0.02
  range_noise_m: 0.004
  leaf_off: false
  twigs_as_leaf: false
transforms: {}
seed: 0
device: auto
folds: 5
fit: auto
baselines:
- majority
pictures: 0
keep_fields: []
