"""What runs on each poll, or beside the polls, inside Home Assistant."""
