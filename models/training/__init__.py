"""Building language packs from text, treebanks and timed words."""
