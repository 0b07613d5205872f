# What each paper reports on its own data. Keys under `figures` are the leaderboard's columns.
leaf_wood:
  - method: lu2022
    source: Lu, Wu and Zhang 2022, doi:10.3788/CJL202249.2310001
    data: tropical trees of 0.3 to 1 million points
    figures: {accuracy: 0.93 to 0.97, kappa: 0.77 to 0.85}
stalk_leaf:
  - method: yang2022
    source: Yang, Tan, Zhang and Liu 2022, doi:10.3788/CJL202249.1310001
    data: 16 grass plants
    figures: {accuracy: "0.87", kappa: "0.68"}
crowns:
  - method: li2021
    source: Li, Li, Jiang and Cong 2021, A Multi-Scale Method for 3D Individual Tree Extraction Using UAV-LiDAR
    data: a UAV scan of 24 points/m², where single-scale mean shift had an F of 0.80 and 0.85, and Li 2012 of 0.83
    figures: {pooled_f1: "0.89"}
inventory:
  - method: luo2019
    source: Luo, Huang, Tang, Chen and Zhang 2019, doi:10.11873/j.issn.1004-0323.2019.2.0243
    data: 27 trees on 10 by 10 m, from five scans; 25 were found and none was false
    figures:
      pooled_completeness: "0.93"
      pooled_correctness: "1.00"
      pooled_dbh_rmse_m: "0.0066"
      pooled_height_rmse_m: "0.92"
      pooled_position_rmse_m: "0.04"
skeleton:
  - method: zhao2026
    source: Zhao, Xing and Li 2026, doi:10.7525/j.issn.1006-8023.2026.01.011
    data: five firs scanned from a backpack
    figures: {pooled_branch_precision: 0.93 to 1, pooled_branch_recall: 0.67 to 0.91, pooled_angle_rmse_deg: "7.22"}
