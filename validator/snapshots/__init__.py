"""Read-only views of a tree: a folder, a git revision, a merge to come."""
