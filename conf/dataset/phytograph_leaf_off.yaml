about: One leaf-off tree, all wood; read wood_recall
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/phytograph
site: phytograph_leaf_off
glob: leafoff_*.xyz
label_column: 4
labels: {wood: 1, leaf: 2}
