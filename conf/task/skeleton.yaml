about: The branches of one tree, as a rooted graph with radii and orders
_target_: treebench.harness._tasks.skeleton.Skeletons
default_method: geodesic_slices
baselines: [voxel_graph]
