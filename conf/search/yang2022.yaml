route: [auto, drooping, upright]
radius_m: {low: 0.005, high: 0.1, log: true}
use_density: [true, false]
use_connectivity: [true, false]
