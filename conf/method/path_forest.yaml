about: Boosted trees on local shape and shortest paths, trained and ready to use
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.PathForest
