"""The import paths and names of earlier releases, served from where that code lives today.

`table.RELEASED_NAMES` says where each old module and name went, and `importer` serves them when a
program first asks for one. `adapters` keeps the few old shapes that the product no longer has.
Only programs written against a release come here: the product itself uses today's names.
"""
