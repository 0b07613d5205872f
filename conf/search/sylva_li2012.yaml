window_m: {low: 1.0, high: 8.0}
spacing_m: {low: 0.5, high: 3.0}
tall_spacing_m: {low: 1.0, high: 4.0}
tall_height_m: {low: 5.0, high: 30.0}
ground_filter: [cloth, morphological]
