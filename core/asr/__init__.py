"""Automatic speech recognition turns a recording into timed words.

A `job.Job` names a recording and carries a `plan.RecognitionPlan`: the models that transcribe it.
`planner` makes plans from presets, `model_registry` knows the user's models, and `model_manager`
fetches those that are missing. The way in is `worker.supervisor.Supervisor`, which runs jobs in a
process of their own and returns their events. `results` makes a transcript of a finished job, and
`partial_results` merges words into one that is being edited meanwhile.

Within the worker, `decoding` transcribes each chunk, `language` identifies languages, and
`diarisation` tells speakers apart. The `journal` lets an interrupted job resume, and
the `encoder_cache` lets a finished one be decoded again with other hotwords.
"""
