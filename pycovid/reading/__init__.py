"""Files, downloads and examples, turned into validated series."""
