"""The check-up: findings about a bank, and the verdict that follows from them."""
