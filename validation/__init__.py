"""Long studies that set our results beside papers, peers and simulated truth."""
