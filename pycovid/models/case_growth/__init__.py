"""Forecasts of cases from the Richmond Fed's model of case growth."""
