crown_scale: {low: 0.7, high: 1.4, log: true}
min_probability: {low: 0.1, high: 0.5}
