about: Shortest paths through the occupied voxels (baseline)
tasks: [skeleton]
_target_: treebench.methods.skeleton.VoxelGraph
