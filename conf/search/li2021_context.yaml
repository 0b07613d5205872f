bandwidth_m: {low: 1.0, high: 4.0}
vertical_bandwidth_m: {low: 13.0, high: 30.0}
supervoxel_m: {low: 0.5, high: 1.5}
min_bandwidth_m: {low: 0.75, high: 2.0}
