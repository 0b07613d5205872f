about: Van den Broeck's 148 trees, by default the test split; not run on the real files
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/van_den_broeck
site: van_den_broeck
glob: data/*/*.txt
splits: {train: data/train/*, validation: data/validation/*, test: data/test/*}
split: test
label_column: 4
labels: {wood: 1, leaf: 0}
