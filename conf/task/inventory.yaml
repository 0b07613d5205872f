about: Terrain, stems, DBH and height of a plot scanned from the ground
_target_: treebench.harness.tasks.inventory.task.Inventory
default_method: stem_tracking
baselines: [slice_circle]
