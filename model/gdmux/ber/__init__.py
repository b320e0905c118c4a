"""Error rates over additive white Gaussian noise: by theory, and by counting."""
