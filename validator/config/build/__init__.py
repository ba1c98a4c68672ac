"""From merged settings to the Hub."""
