"""Users' frames to samples and back, in transmissions with a lead-in and a tail."""
