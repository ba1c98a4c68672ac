"""The rules on a hub's target data, and on its older-style files of observations."""
