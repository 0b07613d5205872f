about: NeonTreeEvaluation's evaluation plots; tried on two of them
tasks: [crowns]
_target_: treebench.datasets.NeonTreeEvaluation
root: ${data_root}/crowns/neon_tree_evaluation
site: neon
glob: evaluation/LiDAR/*
crowns:
  file: annotations/{plot}.xml
  photograph: evaluation/RGB/{plot}.tif
scoring: {matching: box_iou, box_iou_above: 0.4}
