"""The menus and their shortcuts. No shortcut is a key that types.

`bar.MenuBar` builds them all, and keeps each item enabled only while it can be used. Each other
module fills one or two menus, through a `builder.MenuBuilder`.
"""
