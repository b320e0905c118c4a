"""Files of samples: raw I/Q, SigMF and sound files. They are read and written in blocks."""
