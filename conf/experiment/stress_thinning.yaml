# @package _global_
about: Score against the share of points kept; give any dataset=
pictures: 0

hydra:
  sweeper:
    params:
      transforms.thin.keep: 1,0.5,0.25,0.1,0.05
