"""Replaying forecasts and nowcasts on past days, and scoring them."""
