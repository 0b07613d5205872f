probe_height_spacings: {low: 5.0, high: 25.0, log: true}
probe_radius_spacings: {low: 1.0, high: 4.0}
direction_angle_deg: {low: 10.0, high: 35.0}
slice_m: {low: 0.1, high: 0.5}
axis_angle_deg: {low: 8.0, high: 30.0}
cell_spacings: {low: 2.0, high: 10.0}
