about: Boosted trees on local shape and shortest paths, trained and ready to use
tasks: [leaf_wood]
_target_: treebench.methods.leaf_wood.PathForest
developed_on:
  # It learned from heidelberg_sparse. Its versions were scored on the other three, and changed after that.
  heidelberg_sparse: all
  phytograph: all
  phytograph_leaf_off: all
  pear_shoots: all
  # One tree of phytograph is from there.
  lewos: []
  heidelberg: [AcePse_SP02_04, PicAbi_BR08_01, PinSyl_KA10_03, PseMen_BR04_02, QueRub_KA11_09]
