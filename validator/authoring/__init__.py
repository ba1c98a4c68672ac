"""Help for teams before they push: repairs and templates."""
