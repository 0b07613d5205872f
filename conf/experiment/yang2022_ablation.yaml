# @package _global_
about: Yang et al. 2022 with and without intensity, density and connectivity, on simulated reeds
defaults:
  - override /task: stalk_leaf
  - override /dataset: simulated_reeds
  - override /method: yang2022

# From fit_intensity_polynomials, on simulated panels at 4 to 20 m.
method:
  scanner_position: [0, 0, 0]
  angle_coefficients: [1.00015332, -4.40844479e-4, -1.55446727e-4, 3.60055129e-7]
  range_coefficients: [167627.2943, -67224.92544, 11993.75172, -1162.135138, 63.31303992, -1.823834156, 0.02162296725]

hydra:
  sweeper:
    params:
      method.use_intensity: true,false
      method.use_density: true,false
      method.use_connectivity: true,false
