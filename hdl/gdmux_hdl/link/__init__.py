"""The rest of the link: modem, frame synchronisation and noise."""
