trim_steps: {low: 5, high: 100, log: true}
wood_neighbours: {low: 3, high: 60, log: true}
