"""Batteries that describe themselves in SunSpec models."""
