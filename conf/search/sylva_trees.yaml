min_dbh_m: {low: 0.02, high: 0.15}
min_coverage: {low: 0.1, high: 0.5}
min_arc_deg: {low: 0.0, high: 180.0}
step_power: {low: 2.0, high: 8.0}
min_height_m: {low: 2.0, high: 8.0}
min_short_quality: {low: 0.0, high: 0.3}
ground_filter: [cloth, morphological]
