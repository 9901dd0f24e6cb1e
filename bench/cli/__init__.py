"""The `bench` command and its subcommands."""
