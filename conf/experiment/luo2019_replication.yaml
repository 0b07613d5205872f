# @package _global_
about: Luo et al. 2019's inventory, on a simulated plot like the paper's
defaults:
  - override /task: inventory
  - override /dataset: luo2019_plots
  - override /method: luo2019

baselines: false
