about: 41 pear shoots of 2,048 points, with intensity
tasks: [leaf_wood]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/leaf_wood/pear_shoots
site: pear_shoots
glob: "*.txt"
read:
  columns: [x, y, z, red, green, blue, intensity, label]
label_column: label
labels: {wood: 0, leaf: 1}
# Every other group, in the order of their names.
splits:
  development: [001 - Cloud, 013 - Cloud, 027 - Cloud, 059 - Cloud, 071 - Cloud, 083 - Cloud, 095 - Cloud,
    133 - Cloud, 145 - Cloud, 157 - Cloud, 169 - Cloud, 181 - Cloud, 194 - Cloud, 206 - Cloud, 218 - Cloud,
    230 - Cloud, 243 - Cloud, 255 - Cloud, 267 - Cloud, 279 - Cloud, 298 - Cloud]
  test: [007 - Cloud, 021 - Cloud, 053 - Cloud, 065 - Cloud, 077 - Cloud, 089 - Cloud, 101 - Cloud,
    139 - Cloud, 151 - Cloud, 163 - Cloud, 175 - Cloud, 188 - Cloud, 200 - Cloud, 212 - Cloud, 224 - Cloud,
    236 - Cloud, 249 - Cloud, 261 - Cloud, 273 - Cloud, 285 - Cloud]
