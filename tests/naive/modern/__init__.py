"""The naive engine's part for today's rules, and the flows that try them."""
