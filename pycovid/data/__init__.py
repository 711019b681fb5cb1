"""Files, downloads and examples, turned into one validated series type."""
