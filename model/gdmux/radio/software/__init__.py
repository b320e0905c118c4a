"""What the commands put around the models of the cores: any sample rate, fill, files, a report."""
