about: The branches of one tree, as a rooted graph with radii and orders
_target_: treebench.harness.tasks.skeleton.task.Skeletons
default_method: geodesic_slices
baselines: [voxel_graph]
