"""Battery Steward looks after a home battery."""
