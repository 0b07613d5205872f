# @package _global_
about: Zhao et al. 2026's study of 30, 50 and 80 layers, on simulated firs
defaults:
  - override /task: skeleton
  - override /dataset: simulated_firs
  - override /method: zhao2026

hydra:
  sweeper:
    params:
      method.layers: 30,50,80
