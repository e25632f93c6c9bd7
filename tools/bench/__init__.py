"""Benchmarks. Each module with a main() is a name for scripts/bench."""
