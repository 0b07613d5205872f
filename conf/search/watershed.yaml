cell_m: {low: 0.2, high: 1.0, log: true}
smoothing_m: {low: 0.0, high: 1.5}
top_radius_m: {low: 0.5, high: 3.0}
top_radius_per_m: {low: 0.0, high: 0.1}
