"""The transcript as an ordinary text: its layout, and edits of the text as edits of words."""
