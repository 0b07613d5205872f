"""Kernels: functions that numba compiles on first use, and that are then kept on disk."""
