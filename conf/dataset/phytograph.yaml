about: Four leaf-on trees thinned to 50,000 points
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/phytograph
glob: "*.xyz"
exclude: leafoff_*
label_column: 4
labels: {wood: 1, leaf: 2}
