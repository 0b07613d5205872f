about: FOR-instance, by default the test split; not run on the real files
tasks: [crowns]
_target_: treebench.datasets.ForInstance
root: ${data_root}/crowns/for_instance
site: for_instance
glob: "*/*.las"
split: test
tree_ids:
  column: treeID
  ignore: {classification: 3}
# An IoU of exactly 0.5 is a match.
scoring: {matching: point_iou, point_iou_above: 0.499999999}
