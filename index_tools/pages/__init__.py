"""What the report and the playground share: their assembly, and their two languages."""
