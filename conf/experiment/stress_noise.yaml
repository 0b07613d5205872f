# @package _global_
about: Score against Gaussian noise of up to 5 cm; give any dataset=
pictures: 0

hydra:
  sweeper:
    params:
      transforms.jitter.sigma_m: 0,0.002,0.005,0.01,0.02,0.05
