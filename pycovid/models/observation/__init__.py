"""The reporting process: how a count model's daily trend becomes the reports."""
