"""The `crossreg` command. Each subcommand imports its own dependencies, to start quickly."""
