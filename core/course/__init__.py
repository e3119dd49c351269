"""A course: a folder of talks, the record that Pausemark keeps of it, and its site.

The way in is `store`: `open_course` compares the folder with its record, and `update_course`
changes the record on the disk. The main types are in `record`: a `Course` has a `Lecture` for each
talk, and that a `File` for its recording, document, captions and slides.

To compare (`comparing`) is to list the folder (`scanning`), find the known files again under
whatever names (`following`), give each new file to a talk (`gathering`), and put new talks in their
places (`ordering`). `unused` names what is left over, and `site` publishes.
"""
