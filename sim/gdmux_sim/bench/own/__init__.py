"""The bench for a user's own design, whose timing is not known beforehand."""
