epochs: {low: 5, high: 40, log: true}
width: {low: 16, high: 64, log: true}
learning_rate: {low: 0.0005, high: 0.01, log: true}
points_per_sample: {low: 2000, high: 20000, log: true}
