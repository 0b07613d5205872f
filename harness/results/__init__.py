"""Run folders, tracking, leaderboards, statistics and the report."""
