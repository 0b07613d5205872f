# @package _global_
about: Li et al. 2021's table 2, on simulated stands like the paper's, trained at that site
defaults:
  - override /task: crowns
  - override /dataset: li2021_stands
  - override /dataset@train_dataset: li2021_stands

# Two other plots give about as many segments as the authors trained on.
train_dataset: {seed: 100, count: 2}
task:
  # The paper drops the lowest metre before it segments.
  ignore_below_m: 1
  # In its table a segment of two trees is one match and one omission, and never false. That tests little
  # but the number of segments: to compare methods, set 0.5.
  point_iou_above: 0.0
baselines: false

# The paper sets the vertical bandwidth to the vegetation's height, which is 8 m here.
jobs:
  - method: li2021
    method.ground: cloth
    method.bandwidth_m: 2.0
    method.min_bandwidth_m: 1.0
    method.vertical_bandwidth_m: 8.0
    method.label_rule: holding
  - {method: mean_shift, method.ground: cloth, method.bandwidth_m: 2.0, method.vertical_bandwidth_m: 8.0}
  - {method: mean_shift, method.ground: cloth, method.bandwidth_m: 1.5, method.vertical_bandwidth_m: 8.0}
  - {method: li2012, method.ground: cloth}
