defaults:
  - _self_
  - dataset: null

data_root: ${oc.env:TREEBENCH_DATA,null}
mirror: null
