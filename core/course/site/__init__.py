"""A course as a static web site. Internal."""
