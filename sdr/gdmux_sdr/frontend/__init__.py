"""Between a recording's samples and symbols: the search, tuning, filters and gain."""
