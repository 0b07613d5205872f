about: Random forest on multi-scale shape (supervised baseline)
tasks: [leaf_wood, stalk_leaf]
_target_: treebench.methods.point_labels.Forest
