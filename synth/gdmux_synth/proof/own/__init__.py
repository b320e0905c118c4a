"""The proofs of a user's own design, which may be written in any way and may be wrong."""
