"""What a hub has observed: finding its files, and reading them as series."""
