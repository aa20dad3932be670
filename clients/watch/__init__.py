"""The feed for `spreadbook watch`: as a screen in a terminal, or as JSON."""
