"""Simulated devices that Home Assistant's own integrations accept."""
