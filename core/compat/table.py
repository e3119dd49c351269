"""Where each released name is today, by the module that had it.

A name's new place is a module, or `module:name` if it was also renamed. Whoever moves or renames
something that tests/data/released_names.txt lists changes its line here, or adds one.
"""

RELEASED_NAMES: dict[str, dict[str, str]] = {}
