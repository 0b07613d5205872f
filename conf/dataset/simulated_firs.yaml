about: Simulated firs in needle under a backpack scanner, sized like those of zhao2026; needs no download
tasks: [skeleton]
_target_: treebench.datasets.SimulatedSkeletons
kinds: [fir]
scanner: backpack
leaf_off: false
