about: The graph-segment half of lu2022 alone
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.Lu2022
parts: segments
