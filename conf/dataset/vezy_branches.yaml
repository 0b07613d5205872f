about: Three real branches, with skeletons corrected by hand
tasks: [skeleton]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/skeleton/vezy_branches
site: vezy_branches
glob: "*.asc"
skeletons:
  file: corrected/{name}.mtg
  centred: true
  radii: false
