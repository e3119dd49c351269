"""A talk's web page, and what all our web pages share."""
