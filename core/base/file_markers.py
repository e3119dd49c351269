"""The names and marks by which Pausemark knows the files that it wrote."""

COURSE_FILE = "pausemark-course.json"
SITE_FILE = ".pausemark-site.json"
SCORM_FILE = "imsmanifest.xml"
# Added to a file's name.
SUBTITLED = " (subtitled)"
FOR_A_PAGE = " (recording)"
