"""Each method's own files, turned into what its science takes."""
