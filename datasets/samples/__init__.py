"""Datasets of samples, and their splits, transforms and batches."""
