"""The fit that users hold: its tables, summary and file format."""
