about: Each tree of a plot scanned from the air
_target_: treebench.harness._tasks.crowns.Crowns
default_method: adaptive_crowns
baselines: [mean_shift, li2012, watershed]
