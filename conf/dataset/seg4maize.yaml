about: 26 young maize plants
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/seg4maize
site: syau
glob: "*.laz"
label_column: stalk
labels: {stalk: 1, leaf: 0}
# Every other group, in the order of their names.
splits:
  development: ["31", "33", "35", "37", "39", "41", "43", "45", "47", "49", "51", "53", Leaf_2]
  test: ["32", "34", "36", "38", "40", "42", "44", "46", "48", "50", "52", Leaf_1, Leaf_3]
