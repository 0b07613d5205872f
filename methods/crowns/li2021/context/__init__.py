"""`li2021` with a classifier that also sees what lies round a segment."""
