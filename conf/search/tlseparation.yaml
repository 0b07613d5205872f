neighbourhood_scale: {low: 0.5, high: 2.0, log: true}
voxel_m: {low: 0.03, high: 0.15, log: true}
retrace_steps: {low: 10, high: 60}
