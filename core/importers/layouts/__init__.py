"""The layouts that transcripts are saved in, one to a file. `table` lists them."""
