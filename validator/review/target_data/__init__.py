"""The review of target data, and of older files of observations."""
