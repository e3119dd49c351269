"""Courses in the window: a talk for each lecture of a folder's record.

`courses.Courses` is the way in. It compares a course's folder with its record, and keeps the list
of talks in step with both. `lectures.LectureTalks` makes, starts and replaces the talk of one
lecture. `site_request` tells where a course's site is.
"""
