about: Six airborne plots of lodgepole pine and sugar maple, with a tree id per point
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/artemis
site: artemis
glob: "*.laz"
tree_ids: {column: itc_ref}
# It is 2 on exactly the points of the reference trees.
leaking_fields: [VegCls]
# Each half has a plot of dense pine (1, 2) and sparse pine (3, 5, 6).
splits:
  development: [LPine1_als_veg, LPine3_als_veg, LPine6_als_veg]
  test: [LPine2_als_veg, LPine5_als_veg, SMaple_als_veg]
