about: 12 airborne patches of broadleaf trees and shrubs, with a tree id per point
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/marsh
glob: "*/*.las"
tree_ids: {column: classification}
flat_ground_percentile: 1
