"""The four facts about early growth, computed from any set of fits."""
