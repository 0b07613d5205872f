about: Simulated plots with the trees and the scan that Luo et al. 2019 state; needs no download
tasks: [inventory]
_target_: treebench.datasets.simulation.sites.luo2019.Luo2019Plots
