"""The names and marks by which Pausemark knows the files that it wrote."""

COURSE_FILE, SITE_FILE = "pausemark-course.json", ".pausemark-site.json"
SCORM_FILE = "imsmanifest.xml"
SUBTITLED, FOR_A_PAGE = " (subtitled)", " (recording)"  # added to a file's name
TRACK_MARK = "Pausemark"  # the handler's name of the subtitle track that we add
