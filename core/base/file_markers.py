"""The names by which Pausemark knows the files that it wrote."""

COURSE_FILE = "pausemark-course.json"  # the record of a course, in its folder
SITE_FILE = ".pausemark-site.json"  # the manifest of a published site
SCORM_FILE = "imsmanifest.xml"  # in a site's zip

# What is added to the name of an exported copy of a recording.
SUBTITLED_ENDING = " (subtitled)"  # a video with subtitles
PAGE_COPY_ENDING = " (recording)"  # the copy that a web page plays
