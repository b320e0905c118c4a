"""What goes into a board's bitstream, around the cores."""
