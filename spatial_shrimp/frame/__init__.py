"""What all tools share: declarations, running, the summary and safe writing."""
