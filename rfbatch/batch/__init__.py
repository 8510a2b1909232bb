"""Find the inputs, and run the stages over many devices: once, or whenever a folder changes."""
