# @package _global_
about: Lu et al. 2022's separation, on three simulated trees like the paper's
defaults:
  - override /task: leaf_wood
  - override /dataset: lu2022_trees
  - override /method: lu2022

baselines: false
