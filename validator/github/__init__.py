"""The action: events in; comment, status and labels out."""
