"""The subcommands: one module each, with a function named `command`."""
