"""The modem for a radio or an audio cable. docs/modem.md explains it."""
