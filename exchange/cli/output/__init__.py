"""What subcommands print and write, where that is more than a few lines."""
