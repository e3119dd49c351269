"""Language packs: the trained models of one language, stored in one folder.

The way in is `pack.Pack(folder)`, whose properties load each model when it is first used.
`models.training` builds such folders.
"""
