crown_scale: {low: 0.6, high: 1.6, log: true}
stand_radius_m: {low: 4.0, high: 20.0, log: true}
min_height_m: {low: 0.5, high: 3.0}
