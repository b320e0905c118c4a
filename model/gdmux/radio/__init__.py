"""The modem for a radio or an audio cable, and files through it. docs/radio.md explains both."""
