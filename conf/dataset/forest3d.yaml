about: One sloping terrestrial plot, with a file for each of its 26 trees
tasks: [inventory]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/inventory/forest3d
site: forest3d
glob: "*.pcd"
tree_files:
  trees: ^tree_\d+$
  ground: terrain$
  no_tree: ^(deadWood_\d+|rest)$
