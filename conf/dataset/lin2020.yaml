about: Nine simulated trees, each clean, with gaps, noisy and uneven
tasks: [skeleton]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/skeleton/lin2020
glob: "scan_ply*/*.ply"
read: {up: y, units: dm}
group_pattern: tree_[a-z]+_\d+
plot_pattern: tree_[a-z]+_\d+
skeletons:
  file: scan_skel/{plot}.obj
synthetic: true
# The clouds are too sparse for 2 cm: under a tenth of the skeleton has a point that near.
scoring: {distance_m: 0.1, match_distance_m: 0.2}
