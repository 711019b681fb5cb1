"""From a Stan program to checked draws, on either engine. Nothing here knows a model."""
