# @package _global_
about: Score against the share of points lost in shadows; give any dataset=
pictures: 0

hydra:
  sweeper:
    params:
      transforms.occlude.fraction: 0,0.1,0.2,0.4,0.6
