about: Traces the stalk from base to whorl; needs no intensity and no scale
tasks: [stalk_leaf]
_target_: treebench.methods.stalk_leaf.StalkTracing
