"""The schema and vocabulary that an index carries, and changes to them while it is live."""
