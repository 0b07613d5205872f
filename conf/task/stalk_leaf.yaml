about: Stalk or leaf for each point of a grass, a clump or a row
_target_: treebench.harness.tasks.point_labels.task.StalkLeaf
default_method: learned_stalks
baselines: [majority, vertical_axis, forest]
