"""Reading captions, text and other recognisers' output as transcripts."""
