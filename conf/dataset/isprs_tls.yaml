about: The ISPRS benchmark's terrestrial plots; not run on the real files
tasks: [inventory]
_target_: treebench.datasets.IsprsTls
root: ${data_root}/inventory/isprs_tls
site: isprs_tls
glob: TLS_Benchmarking_Plot_*_MS.*
plot_pattern: Plot_(\d+)
group_pattern: Plot_\d+
stems:
  file: TLS_Benchmarking_Plot_{plot}_LHD.txt
  units: {dbh: m}
