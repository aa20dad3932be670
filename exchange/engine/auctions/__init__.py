"""Where orders wait for others: the complex order auction, and the opening."""
