"""One HTML file, and the leaderboards for a paper."""
