about: Terrain, stems, DBH and height of a plot scanned from the ground
_target_: treebench.harness._tasks.inventory.Inventory
default_method: stem_tracking
baselines: [slice_circle]
