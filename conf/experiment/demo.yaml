# @package _global_
about: Leaf and wood on four simulated trees; needs no data
defaults:
  - override /task: leaf_wood
  - override /dataset: simulated_trees
  - override /method: lu2022

dataset:
  count: 4
