"""The Hub model, and what a path is to it."""
