about: Three field maize plants under a terrestrial scanner
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/isu_maize
scoring: {ears_are_stalk: true}
site: isu_maize
glob: "*.ply"
class_files: {stalk: _Stalk$, leaf: _L\d+$}
