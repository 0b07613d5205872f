name: linearity_tuned
neighbours: 33
threshold: 0.6691771829802065
_target_: treebench.methods.leaf_wood.Linearity
tasks:
- leaf_wood
tuned_on:
- slender_seed0_001
- spreading_seed0_000
