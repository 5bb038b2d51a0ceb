"""One module a command. Each exports it as `command`."""
