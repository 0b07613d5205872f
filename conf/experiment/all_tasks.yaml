# @package _global_
about: Each task's default method and baselines on a little simulated data; needs no download
pictures: 1

jobs:
  - {dataset: simulated_trees, dataset.count: 2, dataset.points: 20000}
  - {dataset: simulated_reeds, dataset.count: 2}
  - {dataset: simulated_uav, dataset.count: 2, dataset.side_m: 25}
  - {dataset: simulated_plots_easy, dataset.count: 1, dataset.side_m: 7}
  - {dataset: simulated_skeletons, dataset.count: 2, dataset.points: 30000}
