about: Simulated tropical trees with the sizes, points and wood shares of Lu et al. 2022; needs no download
tasks: [leaf_wood]
_target_: treebench.datasets.simulation.sites.lu2022.Lu2022Trees
