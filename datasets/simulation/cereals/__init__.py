"""Grasses of many kinds as surfaces, in pots or on soil, under a laser scanner or cameras."""
