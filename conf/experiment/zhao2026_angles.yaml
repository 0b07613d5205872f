# @package _global_
about: Zhao et al. 2026's study of 40, 65 and 90 degree turns, on simulated firs
defaults:
  - override /task: skeleton
  - override /dataset: simulated_firs
  - override /method: zhao2026

hydra:
  sweeper:
    params:
      method.angle_deg: 40,65,90
