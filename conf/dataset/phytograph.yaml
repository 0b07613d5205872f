about: Four leaf-on trees thinned to 50,000 points
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/phytograph
# Three of the four trees are from the scans of Weiser et al.
site: heidelberg
glob: "*.xyz"
exclude: leafoff_*
label_column: 4
labels: {wood: 1, leaf: 2}
