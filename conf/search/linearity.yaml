neighbours: {low: 8, high: 120, log: true}
threshold: {low: 0.3, high: 0.95}
