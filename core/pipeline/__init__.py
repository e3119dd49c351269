"""The pipeline leads from a recording to a punctuated transcript, for every kind of caller.

`jobs.build_job` makes the job for the recognition worker. `steps` turns the finished job into a
transcript, and punctuates it. The window calls these two from its own queue. The commands and
`import pausemark` wait for their results, and call `transcribing.transcribe`, which does it all.
`translating.translate` gives a finished transcript its translations.
"""
