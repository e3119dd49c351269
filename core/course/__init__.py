"""A course: a folder of lectures, with their order, titles and terms. Internal."""
