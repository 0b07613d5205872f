about: Wood or leaf for each point of one tree
_target_: treebench.harness._tasks.point_labels.LeafWood
default_method: path_forest
baselines: [majority, linearity, forest]
