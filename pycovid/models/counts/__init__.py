"""The count model: a smooth log trend under counts as they are really reported."""
