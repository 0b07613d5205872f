about: One real crown, with a skeleton from PlantScan3D
tasks: [skeleton]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/skeleton/puu1
site: puu1
glob: "*.xyz"
read: {units: mm}
skeletons:
  file: puu1_skeleton_mm.csv
  clip_below_cloud: true
  radii: false
