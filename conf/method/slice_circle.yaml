about: A circle fitted to one slice, and the highest point of the Voronoi cell (baseline)
tasks: [inventory]
_target_: treebench.methods.inventory.SliceCircle
