about: Any other program; set method.command
tasks: [leaf_wood, stalk_leaf, crowns, inventory, skeleton]
_target_: treebench.harness.External
