"""What hubgate writes for people: repairs, templates and workflows."""
