"""Simpler estimators of trend and growth, one file a method."""
