"""The command line. Nothing heavy is imported here, so that `--help` is instant.

parser      the list of commands, and the way in: `parse`
commands    which options each command takes
arguments   turns the declarations in `core.options` into flags, and flags into their values
usage       refuses options that do not go together
"""
