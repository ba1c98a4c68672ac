"""The Hub model, and one loader per config format."""
