wood_threshold: {low: 0.2, high: 0.8}
working_points: {low: 30000, high: 400000, log: true}
