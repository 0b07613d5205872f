"""The help texts."""

USAGE = """\
treebench: compare methods for LiDAR scans of trees and plants, then run the best on your own.

usage: treebench VERB [key=value ...]

  run       score methods on a labelled dataset or a suite of them, beside the task's baselines
  check     describe your files, and find the read.* options that they need
  predict   run a method on your own files
  score     score results that another tool made
  train     fit a method, such as li2021's segment classifier, and store its model
  report    write the results as one HTML file, and the leaderboards as CSV, Markdown and LaTeX
  tune      search a method's parameters, and score the choice on held-out groups
  download  fetch a shipped set of real scans
  install   set up an outside tool as a method, in an environment of its own
  ui        browse the logged runs in MLflow
  list      show the tasks, datasets, methods, suites and experiments, or a method's parameters

examples:
  treebench run experiment=demo
  treebench run -m task=leaf_wood dataset=phytograph method=lu2022,linearity data_root=DIR
  treebench run -m suite=crowns method=learned_crowns,li2021 trials=20
  treebench predict task=leaf_wood input=tree.laz output=labelled
  treebench predict task=inventory tree_models=true input=plot.laz output=measured

`treebench VERB --help` lists a verb's keys.
Exit status: 0 all done, 1 some sample failed, 2 bad usage or input, 130 interrupted."""

_METHOD_KEYS = """\
  method=NAME           also a .yaml file or my_package.MyClass (default: the task's)
  method.KEY=VALUE      a parameter of the method; see `treebench list method=NAME`
  model=PATH_OR_URI     a model from `treebench train`
  train_dataset=NAME    what a learning method is fitted on
  data_root=DIR         the folder of real scans (default: $TREEBENCH_DATA)
  seed=0  device=auto   device is auto, cpu, cuda, cuda:N or torch:cpu
  keep_fields=[NAME]    more fields for the method to see"""

_SUITE_KEYS = """\
  suite=NAME            in place of dataset: every real set of a task that is present; also a .yaml file
  suite.split=test  suite.datasets=[A,B]"""

_READ_KEYS = """\
  read.units=m|dm|cm|mm|ft|us_ft  read.up=z|y  read.normalized=true  read.columns=[x,y,z,...]
  read.max_points=200000000"""

_FLAGS = """\
  --cfg job             print the composed config and stop
  --config-dir DIR      also look for configs in DIR/method, DIR/dataset and DIR/experiment"""

VERB_HELP = {
    "run": f"""\
usage: treebench run [-m] dataset=NAME [key=value ...]

Scores a method and the task's baselines on the same samples, and logs them.

  task=NAME             (default: the dataset's); task.KEY=VALUE sets how it is scored
  dataset=NAME          also a folder, a .yaml file or my_package.MyDataset; dataset.KEY=VALUE changes it
{_SUITE_KEYS}
  experiment=NAME       a whole set of these keys; also a .yaml file
{_METHOD_KEYS}
  folds=5  fit=auto     without train_dataset, a learning method is cross-validated by group, or in a suite by site
  trials=0              also tune every method with so many trials, and score it on held-out groups or sites
  search.METHOD=FILE.yaml  search.METHOD.KEY=[A,B]   replace or change a method's search space
  baselines=true        false, or a list of methods
  transforms.thin.keep=0.5   also jitter.sigma_m, rotate.max_degrees, occlude.fraction
  output=results  pictures=4  keep_predictions=false
  executor=local|serial|dask  executor.workers=1  executor.time_limit_s=3600  executor.memory_limit_gb=GB
  executor.address=URL  the scheduler, with executor=dask; or executor.scheduler_file=FILE
  cache.enabled=true  cache.folder=DIR  cache.max_gb=5
  tracking.uri=URI  tracking.experiment=NAME  tracking.enabled=true
{_READ_KEYS}
  -m, --multirun        run every combination of comma-separated values; method=a,b needs none
{_FLAGS}""",
    "predict": f"""\
usage: treebench predict task=NAME input=FILE_OR_FOLDER output=FOLDER [key=value ...]

Writes the task's files into the output folder, for each input. input= also takes several files, or a
pattern such as *.laz. With model=, the task and the method are the model's.

{_METHOD_KEYS}
  tracking.uri=URI      the MLflow store in which a model's URI is looked up
  pictures=20           how many inputs are drawn
  plot=auto|true|false  leaf_wood and skeleton work tree by tree on a plot; auto notices one
  tree_ids=FIELD        the file's own tree ids, in place of those that a method finds
  tree_models=true      with task=inventory, also each tree's wood, skeleton, crown and volume, and a summary
  plot_area_m2=AREA     for the figures per hectare (default: the ground that was scanned)
  tree_clouds=true      also write a cloud for each tree
  survey=true           for crowns and inventory: the inputs are one area, in which each tree has one id
  chunk_m=M  buffer_m=M   a survey's pieces (default: as large as fits 2 GB) and their margin (20; inventory 12)
  executor=local|serial|dask  executor.KEY=VALUE   as for `run`; a small job needs no worker
  resume=true           keep what the same command finished earlier
  scene=true            with task=inventory, also write a 3D scene, NAME.glb
  tree_methods.inventory=NAME  tree_methods.leaf_wood=NAME  tree_methods.skeleton=NAME   (default: each task's)
{_READ_KEYS}
{_FLAGS}""",
    "check": f"""\
usage: treebench check input=FILE_OR_FOLDER [key=value ...]

Describes each cloud: size, spacing, density, units, CRS, fields, duplicates and ground. Says which tasks it
suits and which reading options it seems to need. Writes nothing.

{_READ_KEYS}
  --cfg job             print the composed config and stop""",
    "score": f"""\
usage: treebench score dataset=NAME predictions=FOLDER [name=NAME] [key=value ...]

Scores results made elsewhere, beside the task's baselines, and logs them. What `predict` writes needs no format.

  format.cloud_file={{name}}_out.txt   also table_file, crowns_file, terrain_file, skeleton_file
  format.column=NAME  format.labels.CLASS=CODE  format.no_tree=[0,-1]  format.cloud_columns=[x,y,z,...]
  format.class_files.wood={{name}}_wood.txt   a file for each class, or for one alone
  format.table_columns.ROLE=NAME  format.table_units.dbh=cm
  format.units=mm  format.up=y  format.offset=[x,y,z]  format.centred=true  format.normalized=true
  format.tolerance_m=0.005
  as for `run`: task, dataset.KEY, read, data_root, baselines, train_dataset, folds, seed, device,
                output, pictures, executor, cache, tracking
{_FLAGS}""",
    "train": f"""\
usage: treebench train dataset=NAME [method=NAME] [key=value ...]

Fits a method and stores its model, for model= in `run` and `predict`.

  task=NAME  experiment=NAME  method.KEY=VALUE  dataset.KEY=VALUE  transforms.NAME.KEY=VALUE
{_SUITE_KEYS}   each site is scored by a fit on the others
  segments=FILE         your own table of labelled segments, beside or in place of a dataset
  folds=5               a segment classifier is validated on held-out plots
  data_root=DIR  output=results  seed=0  device=auto  keep_fields=[NAME]
  tracking.uri=URI  tracking.experiment=NAME  tracking.enabled=true
{_READ_KEYS}
{_FLAGS}""",
    "report": """\
usage: treebench report [output=results] [metric=NAME]

Writes OUTPUT/report.html, which works offline, and OUTPUT/leaderboards.

  metric=NAME           what to rank by, such as pooled_dbh_rmse_m (default: each task's figure)""",
    "tune": f"""\
usage: treebench tune dataset=NAME [method=NAME] [key=value ...]

Searches a method's parameters, scores the choice on held-out groups, and writes best.yaml for method=.

  trials=50  folds=5    each fold searches without the groups that it is scored on
{_SUITE_KEYS}   each fold leaves out one site
  metric=NAME           also max:NAME or min:NAME (default: the figure that ranks the task)
  sampler=random|tpe    tpe learns from the scores, so each fold needs trials of its own
  search=FILE.yaml      replaces the method's search space
  search.KEY=[A,B]      changes it; also search.KEY.low=A search.KEY.high=B, or search.KEY=null
  task=NAME  experiment=NAME  method.KEY=VALUE  dataset.KEY=VALUE  transforms.NAME.KEY=VALUE
  data_root=DIR  output=results  seed=0  device=auto  keep_fields=[NAME]
  executor, cache and tracking are as in `treebench run`
{_READ_KEYS}
{_FLAGS}""",
    "download": """\
usage: treebench download dataset=NAME [data_root=DIR] [mirror=ADDRESS]

Shows the set's licence, then fetches and checks the files that are not there yet. Overwrites nothing.
Exits with 1 if the set also needs files that cannot be downloaded, and with 2 if there is nothing to fetch.

  data_root=DIR         the folder of real scans (default: $TREEBENCH_DATA)
  mirror=ADDRESS        serves OWNER/REPOSITORY/COMMIT/PATH in place of GitHub""",
    "install": """\
usage: treebench install method=NAME[,NAME] [python=PATH]

Shows an outside tool's licence, then installs it in an environment of its own, unless that is done already.
The environments are in $TREEBENCH_PEERS, or else in your user's cache folder.

  python=PATH           the interpreter to build on, if the tool has no wheels for this one""",
    "ui": """\
usage: treebench ui [output=results] [port=5000] [browser=true] [tracking.uri=URI]

Serves the MLflow UI on 127.0.0.1. Prints the address of each experiment's table of runs; on a desktop it
opens the latest.""",
    "list": """\
usage: treebench list [tasks] [datasets] [methods] [suites] [experiments]
       treebench list method=NAME

The second form gives each parameter with its default and meaning. It also takes a .yaml file or
my_package.MyClass, and task=, dataset=, suite=, executor= or experiment=.""",
}
