min_dbh_m: {low: 0.02, high: 0.15}
max_gap_m: {low: 0.5, high: 4.0}
min_seen_m: {low: 0.75, high: 3.0}
max_start_m: {low: 1.5, high: 4.0}
max_clutter: {low: 0.15, high: 0.6}
