"""Fitting many locations into one folder."""
