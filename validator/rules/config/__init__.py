"""The rules on a hub's own config."""
