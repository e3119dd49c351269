"""The plumbing that any program needs. Nothing here knows what a transcript is.

There is no one way in; each module serves one need.

    errors              `InputError`, and `explain`, which turns any error into a line for the user
    log                 sends the `logging` of Pausemark's packages to one file
    files               writes a file whole or not at all, and compares and names files
    text_files          turns a text file's bytes into text; `xml_text` makes text fit for XML
    json_lines          finds the line of a JSON value, for messages
    folders             where the settings, models, caches and log are kept
    file_types          formats by their extension; `file_markers` names Pausemark's own files
    intervals           stretches of time
    helper_process      starts a module as a process of its own
    keep_awake, garbage_collection, desktop_launcher    what is asked of the system
"""
