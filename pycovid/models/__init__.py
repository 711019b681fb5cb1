"""One folder a model, and the steps that all trend models share."""
