"""The parts of a review: one file at a time, then the pull request as a whole."""
