# @package _global_
about: Yang et al. 2022 by each route and by auto, on simulated reeds that meet the paper's statistics
defaults:
  - override /task: stalk_leaf
  - override /dataset: yang2022_reeds
  - override /method: yang2022

# From benchmarks/replication/yang2022.py --calibrate, on simulated panels at 3 to 20 m.
method:
  scanner_position: [0, 0, 0]
  angle_coefficients: [1.00015379, -6.278473743e-04, 1.286520807e-05, -5.334467040e-07]
  range_coefficients: [53.69832549, -6.516780847, 0.918693251, -0.08371993274, 0.004439210972, -1.246038127e-04, 1.427380935e-06]

# The paper takes the drooping route for the first two kinds and the upright one for the last, with these radii.
jobs:
  - {dataset.kind: giant, dataset.count: 5, method.route: drooping, method.radius_m: 0.03}
  - {dataset.kind: giant, dataset.count: 5, method.route: upright, method.radius_m: 0.03}
  - {dataset.kind: giant, dataset.count: 5, method.route: auto, method.radius_m: auto}
  - {dataset.kind: drooping, dataset.count: 3, method.route: drooping, method.radius_m: 0.02}
  - {dataset.kind: drooping, dataset.count: 3, method.route: upright, method.radius_m: 0.02}
  - {dataset.kind: drooping, dataset.count: 3, method.route: auto, method.radius_m: auto}
  - {dataset.kind: upright, dataset.count: 8, method.route: drooping, method.radius_m: 0.02}
  - {dataset.kind: upright, dataset.count: 8, method.route: upright, method.radius_m: 0.02}
  - {dataset.kind: upright, dataset.count: 8, method.route: auto, method.radius_m: auto}
