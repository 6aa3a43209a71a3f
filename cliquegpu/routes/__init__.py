"""What gets a problem: `classify.py` tells its kind, and `techniques.py` lists what takes each."""
