"""One module for each command. `ksconform.cli` imports them only when they are called."""
