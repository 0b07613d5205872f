about: Each tree of a plot scanned from the air
_target_: treebench.harness.tasks.crowns.task.Crowns
default_method: learned_crowns
baselines: [mean_shift, li2012, watershed]
