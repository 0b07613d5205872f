about: The 61 trees of LeWoS; not run on the real files
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/lewos
site: lewos
glob: "**/*_avec_feuilles_Ref.txt"
label_column: 4
labels: {wood: 1, leaf: 0}
