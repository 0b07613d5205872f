about: Every real set of airborne and UAV plots
task: crowns
datasets:
  - marsh
  - lysva
  - chablais3
  - neon
  - artemis
  - idtrees_mlbs
  - for_instance
  - newfor
  - neon_tree_evaluation
