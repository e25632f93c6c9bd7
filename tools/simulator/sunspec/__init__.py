"""A SunSpec battery, laid out from pysunspec2's model definitions."""
