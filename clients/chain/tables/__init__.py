"""From the rows under a header to the quotes that they hold."""
