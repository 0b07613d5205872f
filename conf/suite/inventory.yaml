about: Every real set of plots and stems scanned from the ground
task: inventory
datasets:
  - treescope_stems
  - forest3d
  - isprs_tls
