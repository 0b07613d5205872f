shell_m: {low: 0.02, high: 0.3, log: true}
cluster_m: {low: 0.01, high: 0.2, log: true}
neighbours: {low: 6, high: 25}
smoothing_steps: {low: 0, high: 20}
fewest_tip_points: {low: 0, high: 20}
