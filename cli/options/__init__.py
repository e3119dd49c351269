"""The options of the commands: declaring, checking and parsing them, and what they mean to core."""
