about: Simulated reeds with the point counts and shares that Yang et al. 2022 state for theirs; needs no download
tasks: [stalk_leaf]
_target_: treebench.datasets.Yang2022Reeds
