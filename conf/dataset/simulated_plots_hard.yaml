about: Simulated steep plots with dense undergrowth, from one tripod; needs no download
tasks: [inventory]
_target_: treebench.datasets.SimulatedPlots
shrubs_per_m2: 1
stations: 1
angular_step_deg: 0.14
