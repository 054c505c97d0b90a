"""Records of tide, temperature and salinity. `read.py` is the way in."""
