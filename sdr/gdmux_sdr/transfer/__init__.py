"""Files in the users' frames: their packets, and the folder in which they arrive."""
