trees: {low: 10, high: 150, log: true}
max_depth: {low: 4, high: 24}
training_points: {low: 2000, high: 40000, log: true}
