"""What a layout means: savings, money, move plans, robustness and crowding."""
