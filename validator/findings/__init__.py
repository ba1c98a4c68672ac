"""What hubgate says: findings, the catalogue of rules, their wording, and errors."""
