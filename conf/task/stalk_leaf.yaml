about: Stalk or leaf for each point of one grass plant
_target_: treebench.harness.tasks.point_labels.task.StalkLeaf
default_method: stalk_tracing
baselines: [majority, vertical_axis, forest]
