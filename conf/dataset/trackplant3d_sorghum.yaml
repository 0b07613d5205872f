about: 20 scans of nine sorghum seedlings as they grow
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/trackplant3d/sorghum
site: trackplant3d
glob: "*.txt"
read: {units: mm, up: y}
label_column: 4
labels: {stalk: 0, leaf: 1..99}
# Plants are numbered within each treatment.
group_pattern: sorghum_[a-z]+_plant\d+
# stalk_tracing was developed on the first part.
splits:
  development: [sorghum_control_plant1, sorghum_control_plant2, sorghum_control_plant3, sorghum_heat_plant1]
  test: [sorghum_heat_plant2, sorghum_heat_plant3, sorghum_highlight_plant1, sorghum_highlight_plant2,
    sorghum_highlight_plant3]
