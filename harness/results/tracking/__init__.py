"""Logs to MLflow."""
