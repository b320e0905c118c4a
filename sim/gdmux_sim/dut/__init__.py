"""A user's own design, the device under test: its files, its ports, and our ports around it."""
