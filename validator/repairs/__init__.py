"""Each repair proposes a changed file. `validator.review.mending` decides whether it helps."""
