"""One file a method. Each names its variants in `METHODS`, and is found without being listed."""
