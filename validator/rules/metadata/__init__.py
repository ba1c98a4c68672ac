"""The rules on a model's metadata."""
