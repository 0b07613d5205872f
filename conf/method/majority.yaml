about: The commoner class everywhere (baseline)
tasks: [leaf_wood, stalk_leaf]
_target_: treebench.methods.point_labels.Majority
