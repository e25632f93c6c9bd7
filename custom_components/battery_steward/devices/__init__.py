"""A Modbus link in, a Bank out. Nothing here knows Home Assistant."""
