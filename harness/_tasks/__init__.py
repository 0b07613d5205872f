"""One class per task: how its results are scored, drawn and exported."""
