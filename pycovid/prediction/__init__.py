"""Nowcasts, forecasts, and the layout in which forecast hubs take them."""
