"""Each family of trend curves: values and derivatives, in NumPy."""
