about: 13 scans of three maize seedlings as they grow
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/trackplant3d/maize
site: trackplant3d
glob: "*.txt"
read: {units: mm}
label_column: 4
labels: {stalk: 0, leaf: 1..99}
# Plants are numbered within each treatment.
group_pattern: maize_[a-z]+_plant\d+
# stalk_tracing was developed on the first part.
splits:
  development: [maize_control_plant1]
  test: [maize_control_plant2, maize_control_plant3]
