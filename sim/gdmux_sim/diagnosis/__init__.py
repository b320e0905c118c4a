"""Says in the paper's words what is wrong with a design's answers, and names the mistake."""
