cell_m: {low: 0.25, high: 1.0, log: true}
smoothing_cells: {low: 0, high: 2}
window_m: {low: 0.5, high: 6.0}
window_per_m: {low: 0.0, high: 0.25}
top_share: {low: 0.1, high: 0.7}
mean_share: {low: 0.1, high: 0.7}
max_crown_cells: {low: 8, high: 40, log: true}
ground_filter: [cloth, morphological]
