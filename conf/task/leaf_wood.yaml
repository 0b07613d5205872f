about: Wood or leaf for each point of one tree
_target_: treebench.harness.tasks.point_labels.task.LeafWood
default_method: path_forest
baselines: [majority, linearity, forest]
