"""Scores, as counts that add up over samples and formulas on those counts."""
