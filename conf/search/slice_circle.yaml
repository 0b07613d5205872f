slice_m: {low: 0.05, high: 0.6, log: true}
link_m: {low: 0.03, high: 0.3, log: true}
min_points: {low: 5, high: 100, log: true}
