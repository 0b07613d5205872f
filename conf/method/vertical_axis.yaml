about: Stalk near the vertical through the plant's base (baseline)
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.VerticalAxis
