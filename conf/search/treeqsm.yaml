first_patch_m: {low: 0.03, high: 0.15, log: true}
smallest_patch_m: {low: 0.005, high: 0.03, log: true}
largest_patch_m: {low: 0.03, high: 0.12, log: true}
