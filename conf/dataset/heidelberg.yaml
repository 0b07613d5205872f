about: Eleven trees of Weiser et al. at full density; not run on the real files
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/heidelberg
site: heidelberg
glob: "**/*.laz"
label_column: classification
labels: {wood: 0, leaf: 1}
# Species, plot and tree, without the date.
group_pattern: (?:^|/)([A-Za-z]+_[^_/]+_[^_/]+)_[^/]*$
