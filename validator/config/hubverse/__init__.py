"""A hubverse hub's `hub-config/` and workflow, as settings."""
