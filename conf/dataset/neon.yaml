about: 20 sparse airborne plots, with 804 crown boxes; not the official benchmark
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/neon
glob: evaluation/LiDAR/*.laz
crowns: {file: boxes_utm.csv}
surveyed_area: {file: plots.csv}
scoring: {matching: box_iou, box_iou_above: 0.4}
