# @package _global_
about: Zhao et al. 2026's five firs, with branches matched within one layer's thickness
defaults:
  - override /task: skeleton
  - override /dataset: zhao2026_firs
  - override /method: zhao2026

dataset:
  seed: 7
task:
  match_distance_m: 0.5

hydra:
  sweeper:
    params:
      method: zhao2026,geodesic_slices
