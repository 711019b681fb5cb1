"""The runtimes that sample a Stan program."""
