stem_gap_m: {low: 0.02, high: 0.08, log: true}
stem_neighbours: {low: 10, high: 120, log: true}
fewest_stem_points: {low: 30, high: 400, log: true}
min_circle_score: {low: 5.0, high: 150.0, log: true}
max_diameter_spread_m: {low: 0.02, high: 0.1}
max_gap_m: {low: 0.3, high: 1.0}
