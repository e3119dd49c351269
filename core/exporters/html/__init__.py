"""A talk's web page, and what all our web pages share.

The way in is `page`: `to_page` writes a page that stands alone, and `lecture_page` one of a course
site. It is made of a `header`, a pinned bar with the player, and the `text`. `frame` wraps any
page, with the style and script that `assets` joins from resources/page. `recording` finds or
writes the file that a lone page plays.
"""
