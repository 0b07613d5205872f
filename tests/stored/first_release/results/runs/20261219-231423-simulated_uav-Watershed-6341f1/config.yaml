method:
  name: Watershed
  _target_: treebench.methods.crowns.Watershed
  cell_m: 0.5
  smoothing_m: 0.5
  top_radius_m: 1.5
  top_radius_per_m: 0.03
  min_height_m: 1.0
  ground: auto
task:
  name: crowns
  matching: auto
  point_iou_above: 0.5
  box_iou_above: 0.4
  stem_distance_m: 2.0
  stem_base_distance_m: 2.1
  stem_height_share: 0.14
dataset:
  name: simulated_uav
  count: 1
  side_m: 30.0
  points_per_m2: 8.0
  _target_: treebench.datasets.SimulatedAirbornePlots
  seed: 0
  stands:
  - scrub
  - groves
  - broadleaf
  - boreal
  - mountain
  - open_conifer
  scan_angle_deg: 20.0
transforms: {}
seed: 0
device: auto
folds: 5
fit: auto
baselines: false
pictures: 0
keep_fields: []
