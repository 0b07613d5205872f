about: 20 sparse airborne plots, with 804 crown boxes; not the official benchmark
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/neon
site: neon
glob: evaluation/LiDAR/*.laz
crowns: {file: boxes_utm.csv}
surveyed_area: {file: plots.csv}
scoring: {matching: box_iou, box_iou_above: 0.4}
# Methods are developed on the first part.
splits:
  development: [evaluation/LiDAR/OSBS_029, evaluation/LiDAR/TEAK_043, evaluation/LiDAR/TEAK_045,
    evaluation/LiDAR/TEAK_047, evaluation/LiDAR/TEAK_050, evaluation/LiDAR/TEAK_052,
    evaluation/LiDAR/TEAK_054, evaluation/LiDAR/TEAK_057, evaluation/LiDAR/TEAK_059,
    evaluation/LiDAR/TEAK_061]
  test: [evaluation/LiDAR/SJER_052, evaluation/LiDAR/TEAK_044, evaluation/LiDAR/TEAK_046,
    evaluation/LiDAR/TEAK_049, evaluation/LiDAR/TEAK_051, evaluation/LiDAR/TEAK_053,
    evaluation/LiDAR/TEAK_055, evaluation/LiDAR/TEAK_058, evaluation/LiDAR/TEAK_060,
    evaluation/LiDAR/TEAK_062]
