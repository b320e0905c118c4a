"""A compiler from linear maps over GF(2) to pipelined networks of 4-input LUTs."""
