# @package _global_
about: Li et al. 2021's table 2, on simulated stands like the paper's, trained at that site
defaults:
  - override /task: crowns
  - override /dataset: li2021_stands
  - override /dataset@train_dataset: li2021_stands

# Two other plots give about as many segments as the authors trained on.
train_dataset: {seed: 100, count: 2}
# The paper drops the lowest metre before it segments.
task: {ignore_below_m: 1}
baselines: false

jobs:
  - {method: li2021, method.ground: cloth}
  - {method: mean_shift, method.ground: cloth, method.bandwidth_m: 2.0}
  - {method: mean_shift, method.ground: cloth, method.bandwidth_m: 1.5}
  - {method: li2012, method.ground: cloth}
