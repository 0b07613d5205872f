defaults:
  - _self_
  - task: null
  - dataset@train_dataset: null
  - method: null
  - executor: null

input: ???
output: ???
model: null
data_root: ${oc.env:TREEBENCH_DATA,null}
seed: 0
device: auto
pictures: 20
keep_fields: []
plot: auto
tree_ids: null
tree_models: false
tree_clouds: false
tree_methods:
  inventory: null
  leaf_wood: null
  skeleton: null
plot_area_m2: null
scene: false
scene_methods:
  leaf_wood: null
  skeleton: null
survey: false
chunk_m: null
buffer_m: null
resume: true
read: {}
tracking:
  uri: null
