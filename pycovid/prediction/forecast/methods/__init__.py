"""One forecast method a file. Each defines `METHOD`, and is found by being here."""
