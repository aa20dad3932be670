"""What keeps an order from doing harm: the checks on entry, and self-trade prevention."""
