about: 12 airborne patches of broadleaf trees and shrubs, with a tree id per point
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/marsh
site: marsh
glob: "*/*.las"
tree_ids: {column: classification}
flat_ground_percentile: 1
# Methods are developed on the first part.
splits:
  development: [1_Easy/Patch_1, 1_Easy/Patch_6, 2_Median/Patch_16, 2_Median/Patch_20, 2_Median/Patch_9,
    3_Hard/Patch_18]
  test: [1_Easy/Patch_10, 2_Median/Patch_13, 2_Median/Patch_2, 2_Median/Patch_7, 3_Hard/Patch_12,
    3_Hard/Patch_4]
