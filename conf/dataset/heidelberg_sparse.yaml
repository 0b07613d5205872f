about: Five trees at 0.3 % of their points
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/heidelberg_sparse
site: heidelberg
glob: "*.laz"
label_column: classification
labels: {wood: 0, leaf: 1}
