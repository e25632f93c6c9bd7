"""Runs the integration's estimators over a recorded log."""
