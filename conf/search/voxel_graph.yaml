voxel_m: {low: 0.01, high: 0.2, log: true}
min_spur_voxels: {low: 1.0, high: 10.0, log: true}
