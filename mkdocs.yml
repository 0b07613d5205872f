site_name: treebench
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The site opens from disk, and loads nothing from the network.
theme:
  name: material
  font: false
  palette: {primary: teal, accent: teal}
  features: [content.code.copy, navigation.footer, navigation.tabs, navigation.sections, toc.integrate]
plugins: [offline, search]
extra:
  generator: false
  polyfills: [building/iframe-worker.js]
extra_css: [building/manual.css]

hooks: [docs/building/hooks.py]
exclude_docs: |
  building/*.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/compare_methods.md
      - tutorials/sweep_parameters.md
      - tutorials/train_classifier.md
      - tutorials/scan_to_map.md
  - How to:
      - Benchmark:
          - how_to/benchmarks/running.md
          - how_to/benchmarks/leaderboards_and_report.md
          - how_to/benchmarks/suites.md
          - how_to/benchmarks/tuning.md
          - how_to/benchmarks/experiments.md
          - how_to/benchmarks/training.md
          - how_to/benchmarks/other_tools.md
          - how_to/benchmarks/workers_and_clusters.md
      - Process scans:
          - how_to/scans/checking_files.md
          - how_to/scans/predicting.md
          - how_to/scans/surveys.md
          - how_to/scans/tree_by_tree.md
          - how_to/scans/scene.md
          - how_to/scans/in_python.md
      - Extend:
          - how_to/extending/own_dataset.md
          - how_to/extending/own_method.md
          - how_to/extending/own_network.md
          - contributing.md
          - development.md
  - Tasks:
      - tasks/leaf_wood.md
      - tasks/stalk_leaf.md
      - tasks/crowns.md
      - tasks/inventory.md
      - tasks/skeleton.md
      - tasks/wood_volume.md
  - Methods:
      - Leaf and wood:
          - methods/leaf_wood/path_forest.md
          - methods/leaf_wood/lu2022.md
          - methods/leaf_wood/point_network.md
          - Baselines: methods/leaf_wood/baselines.md
      - Stalk and leaf:
          - methods/stalk_leaf/learned_stalks.md
          - methods/stalk_leaf/yang2022.md
          - methods/stalk_leaf/stalk_tracing.md
          - Baselines: methods/stalk_leaf/baselines.md
      - Crowns:
          - methods/crowns/learned_crowns.md
          - methods/crowns/li2021.md
          - methods/crowns/adaptive_crowns.md
          - Baselines: methods/crowns/baselines.md
      - Inventory:
          - methods/inventory/stem_tracking.md
          - methods/inventory/luo2019.md
          - methods/inventory/slice_circle.md
      - Skeletons:
          - methods/skeleton/geodesic_slices.md
          - methods/skeleton/zhao2026.md
          - methods/skeleton/voxel_graph.md
      - Outside tools:
          - methods/peers.md
  - Results:
      - results.md
      - exposure.md
      - replication.md
  - Reference:
      - reference/keys.md
      - reference/method_parameters.md
      - reference/datasets.md
      - reference/public_benchmarks.md
      - reference/simulator.md
      - reference/simulator_parameters.md
      - reference/python_api.md
      - reference/geometry.md
      - reference/errors.md
      - reference/glossary.md
