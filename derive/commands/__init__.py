"""The commands that need only symbols, and the options that all commands share."""
