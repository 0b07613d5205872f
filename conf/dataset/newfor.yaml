about: NEWFOR's airborne plots, with field stems; not run on the real files
tasks: [crowns]
_target_: treebench.datasets.Newfor
root: ${data_root}/crowns/newfor
site: newfor
glob: "*/*_ALS*.las"
plot_pattern: ^(.+/\d+)_ALS
stems:
  file: "{plot}_Ref.shp"
  terrain_model: "{plot}_DTM.tif"
  columns: {height: HRef, dbh: DBHRef}
  units: {dbh: m}
surveyed_area: {file: "{plot}_AoI.shp"}
scoring: {matching: stem_distance_height}
