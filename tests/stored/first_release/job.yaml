model: null
data_root: null
output: results
seed: 0
device: auto
folds: 5
fit: auto
baselines: false
pictures: 0
keep_fields: []
read: {}
transforms: {}
cache:
  enabled: true
  folder: null
  max_gb: 5
tracking:
  enabled: true
  uri: null
  experiment: null
task:
  about: Each tree of a plot scanned from the air
  _target_: treebench.harness._tasks.crowns.Crowns
  default_method: adaptive_crowns
  baselines:
  - mean_shift
  - li2012
  - watershed
  name: crowns
dataset:
  about: Simulated plots, from scrub to dense forest, scanned from the air; needs
    no download
  tasks:
  - crowns
  _target_: treebench.datasets.SimulatedAirbornePlots
  count: 1
  side_m: 30
  points_per_m2: 8
  name: simulated_uav
method:
  name: Watershed
  _target_: treebench.methods.crowns._watershed.Watershed
executor:
  about: In the same process, without limits; for debugging
  _target_: treebench.harness._execution.executors.Serial
  name: serial
