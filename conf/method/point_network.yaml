about: Small edge-convolution network in torch; needs training
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.PointNetwork
