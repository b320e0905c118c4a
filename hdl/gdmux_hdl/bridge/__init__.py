"""The bridge: pins and bytes over one wire, between ends that share no clock."""
