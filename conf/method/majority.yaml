about: The commoner class everywhere (baseline)
tasks: [leaf_wood]
_target_: treebench.methods.point_labels.Majority
