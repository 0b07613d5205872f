about: 41 pear shoots of 2,048 points, with intensity
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/pear_shoots
glob: "*.txt"
read:
  columns: [x, y, z, red, green, blue, intensity, label]
label_column: label
labels: {wood: 0, leaf: 1}
