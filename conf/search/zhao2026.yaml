layers: {low: 20, high: 500, log: true}
sigma_m: {low: 0.02, high: 0.3, log: true}
angle_deg: {low: 40.0, high: 85.0}
