"""Tables that the owner supplies, as files. Nothing here knows Home Assistant."""
