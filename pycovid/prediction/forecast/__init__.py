"""The next weeks of every location, from several unlike methods combined."""
