stem_gap_m: {low: 0.04, high: 0.15, log: true}
stem_neighbours: {low: 5, high: 60, log: true}
fewest_stem_points: {low: 10, high: 300, log: true}
min_circle_score: {low: 2.0, high: 100.0, log: true}
max_diameter_spread_m: {low: 0.03, high: 0.15}
max_gap_m: {low: 0.3, high: 1.0}
