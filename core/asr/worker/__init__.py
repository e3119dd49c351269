"""Recognition runs in a worker process, so that a crash or a cancel costs the app nothing.

On the app's side, a `supervisor.Supervisor` starts the process and sends it jobs; `batch` wraps
that for callers that wait. In the process, `process.main` takes the jobs. For each, `planning`
settles the language and the models, and `recognition.Recognition` transcribes the chunks on the
thread pool of `model_cache`. A job of translation is run by `translation`.
"""
