"""The scorers, language packs and their training. They see tokens and arrays only."""
