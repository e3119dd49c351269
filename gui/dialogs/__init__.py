"""Speech models, the glossary and the About box."""
