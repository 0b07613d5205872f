about: Eleven stem sections from a mobile scan, with DBH by tape
tasks: [inventory]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/inventory/treescope_stems
site: treescope_stems
glob: "*.pcd"
read: {normalized: true}
stems:
  file: reference.csv
  columns: {plot: file, dbh: dbh_field_cm}
  one_per_cloud: true
