about: 20 scans of nine sorghum seedlings as they grow
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/trackplant3d/sorghum
glob: "*.txt"
read: {units: mm, up: y}
label_column: 4
labels: {stalk: 0, leaf: 1..99}
# Plants are numbered within each treatment.
group_pattern: sorghum_[a-z]+_plant\d+
