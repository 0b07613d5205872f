about: 39 airborne plots of closed broadleaf forest, with 638 crown boxes
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/idtrees_mlbs
site: mlbs
glob: "*.las"
crowns: {file: train_MLBS.shp, by_centre: true}
scoring: {matching: box_iou, box_iou_above: 0.4}
# Every other group, in the order of their names.
splits:
  development: [MLBS_1, MLBS_11, MLBS_13, MLBS_16, MLBS_19, MLBS_20, MLBS_22, MLBS_24, MLBS_26, MLBS_28,
    MLBS_30, MLBS_32, MLBS_34, MLBS_36, MLBS_38, MLBS_40, MLBS_42, MLBS_45, MLBS_6, MLBS_9]
  test: [MLBS_10, MLBS_12, MLBS_14, MLBS_17, MLBS_2, MLBS_21, MLBS_23, MLBS_25, MLBS_27, MLBS_29, MLBS_31,
    MLBS_33, MLBS_35, MLBS_37, MLBS_4, MLBS_41, MLBS_43, MLBS_46, MLBS_8]
