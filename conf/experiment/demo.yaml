# @package _global_
about: The default leaf and wood method beside the paper's, on ten simulated trees; needs no data
defaults:
  - override /task: leaf_wood
  - override /dataset: simulated_trees
  - override /method: lu2022

compare_with: [path_forest]
baselines: [majority, linearity]
pictures: 1

# Four methods need eight trees before a difference can reach p = 0.05. The coarse scan keeps ten quick.
dataset:
  count: 10
  points: 20000
  angular_step_deg: 0.06
