min_dbh_m: {low: 0.02, high: 0.15}
