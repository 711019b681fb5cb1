"""Figures and HTML. Nothing here computes an estimate."""
