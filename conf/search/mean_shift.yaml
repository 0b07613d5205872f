bandwidth_m: {low: 0.5, high: 4.0, log: true}
vertical_bandwidth_m: {low: 4.0, high: 30.0, log: true}
supervoxel_m: {low: 0.5, high: 1.5}
