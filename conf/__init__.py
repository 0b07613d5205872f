"""Hydra configs, found at ``pkg://treebench.conf``."""
