slice_spacings: {low: 0.75, high: 4.0, log: true}
clearance_spacings: {low: 1.0, high: 8.0, log: true}
min_branch_length_m: {low: 0.0, high: 0.3}
