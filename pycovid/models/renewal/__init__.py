"""The renewal model: R, the infections that follow from it, and their delayed reports."""
