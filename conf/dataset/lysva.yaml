about: Two UAV plots of dense boreal forest, with 628 field stems
tasks: [crowns]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/crowns/lysva
site: lysva
glob: als/*
plot_pattern: plot_(\d+)
stems:
  file: field_survey.geojson
  units: {dbh: cm}
scoring: {matching: stem_distance, stem_distance_m: 2.0}
# Methods are developed on the first part.
splits:
  development: [als/plot_01.copc]
  test: [als/plot_05]
