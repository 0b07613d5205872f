verticality_tolerance: {low: 0.02, high: 0.3, log: true}
graph_neighbours: [6, 10, 15, 20]
