about: Pheno4D's labelled maize scans, without plant 2; not run on the real files
tasks: [stalk_leaf]
_target_: treebench.datasets.FolderDataset
root: ${data_root}/stalk_leaf/pheno4d_maize
site: pheno4d_maize
glob: Maize*/M*_a.txt
# This plant is reported to swap the codes 1 and 2.
exclude: Maize02/*
read:
  units: mm
  columns: [x, y, z, collar, tip]
label_column: collar
labels: {ignore: 0, stalk: 1, leaf: 2..99}
group_pattern: Maize\d+
