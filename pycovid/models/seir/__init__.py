"""Transmission from cases and deaths, after Romero-Severson, Hengartner, Meadors and Ke."""
