"""Forests of many kinds as clumps of foliage, quick enough to scan by the thousand."""
