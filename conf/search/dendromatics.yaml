voxel_m: {low: 0.02, high: 0.08, log: true}
fewest_stem_voxels: {low: 50, high: 1000, log: true}
section_m: {low: 0.05, high: 0.25}
fewest_section_points: {low: 10, high: 80, log: true}
bark_gap_m: {low: 0.02, high: 0.12}
bark_band_m: {low: 0.02, high: 0.06}
