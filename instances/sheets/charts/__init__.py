"""From-to charts, relationship charts and bare matrices."""
