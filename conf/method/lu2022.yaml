about: Shortest paths and graph segments (Lu, Wu and Zhang 2022)
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.Lu2022
# The degree of its graph was known to work on these trees.
developed_on:
  phytograph: all
  # One of them is from there.
  lewos: []
