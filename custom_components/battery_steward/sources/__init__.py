"""Where a bank's readings and limits come from: Modbus links, or other entities."""
