"""The pipeline, the audit, and one reviewer for each kind of submission."""
