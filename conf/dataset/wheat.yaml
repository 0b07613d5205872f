about: Four wheat plants with many tillers; ears count as stalk
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/wheat
scoring: {ears_are_stalk: true}
site: wheat
glob: "*.laz"
label_column: stalk
labels: {stalk: 1, leaf: 0}
leaking_fields: [part]
# Every other plant, in the order of their names.
splits:
  development: [z1, z5]
  test: [z2, z8]
