"""Tables, as spreadsheets and people save them. `read.py` is the way in."""
