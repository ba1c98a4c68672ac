"""The rules on a forecast, one family to a file."""
