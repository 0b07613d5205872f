about: Zhao et al. 2026, centres of horizontal layers from perpendicular bisectors
tasks: [skeleton]
_target_: treebench.methods.skeleton.Zhao2026
developed_on:
  simulated_firs: ["*_seed1_*"]
  zhao2026_firs: ["*_seed1_*"]
  # Its search over layers was widened in the knowledge of scores here.
  vezy_branches: all
  puu1: all
