about: Simulated planted broadleaf stands like the site of Li et al. 2021, from the air; needs no download
tasks: [crowns]
_target_: treebench.datasets.simulation.sites.li2021.Li2021Stands
