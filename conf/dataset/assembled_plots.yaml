about: Plots assembled from five real single trees, on a simulated ground with undergrowth
tasks: [inventory]
_target_: treebench.datasets.AssembledPlots
tree_folder: ${data_root}/leaf_wood
# The model of stem_tracking has met none of these. benchmarks/train_tree_ids.py plants five others.
trees:
  - phytograph/leafoff_allwood_small.xyz
  - phytograph/lewos_tropical_small.xyz
  - phytograph/weiser_beech_small.xyz
  - phytograph/weiser_spruce_small.xyz
  - heidelberg_sparse/QueRub_KA11_09.laz
