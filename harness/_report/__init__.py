"""`treebench report`: one HTML file, and the leaderboards for a paper."""
