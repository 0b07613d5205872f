about: Slices by distance along the tree, with fitted centres and bridged gaps
tasks: [skeleton]
_target_: treebench.methods.skeleton.GeodesicSlices
