"""Getting each talk from its file to a transcript.

`queue.Queue` is the way in: it starts and cancels talks, and decides between its two roads.

- `importing` reads a document, captions or a text.
- `transcribing` runs a recording through the recogniser, and shows its words as they come. Its
  job is built in `jobs`, may wait for a download in `model_wait`, and runs in `worker`.

Both roads run their slow steps through `attempts`, so that a cancelled talk gets no late result.
`term_search` transcribes parts of a finished talk again, for terms that the user has just given.
"""
