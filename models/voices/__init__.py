"""Voice prints from CAM++, and grouping them into speakers."""
