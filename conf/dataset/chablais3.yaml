about: One steep alpine plot, with 110 field stems and their heights
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/chablais3
site: chablais3
glob: "*.laz"
stems:
  file: tree_inventory.csv
  columns: {dbh: d, height: h}
  units: {dbh: cm}
scoring: {matching: stem_distance_height}
