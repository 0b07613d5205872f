voxel_m: {low: 0.005, high: 0.08, log: true}
linearity: {low: 0.7, high: 0.98}
circle_error: {low: 0.05, high: 0.4}
neighbours: {low: 5, high: 16}
