about: Three maize varieties at four growth stages, by photogrammetry; ears are not stalk
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/label3dmaize
scoring: {ears_are_stalk: false}
site: syau
glob: "*.laz"
label_column: stalk
labels: {stalk: 1, leaf: 0}
# The variety.
group_pattern: ^[a-z]+
# Every other group, in the order of their names.
splits:
  development: [mc, xy]
  test: [nk]
