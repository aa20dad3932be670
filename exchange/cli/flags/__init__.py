"""The flags that several subcommands take, and what those flags set up."""
