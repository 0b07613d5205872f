about: Your own labelled files; set dataset.root and say where the labels are
_target_: treebench.datasets.FolderDataset
