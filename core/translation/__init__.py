"""Translating a talk sentence by sentence, and keeping each translation true to its sentence.

A *unit* is a sentence as the lecturer left it, with any very short neighbour. The document holds a
`Translation` for each, which also records what it was made from. Whether it is still *fresh*, or
has gone *stale*, is never stored: it is worked out from that record and the present transcript. So
no edit, undo or restored version can leave a stale one looking fresh.

    units        divides a transcript into units
    freshness    pairs each unit with the translation that still holds for it
    pairs        the pairs of languages that are offered
    assignments  what the translator is asked for, with the glossary's terms
    attempts     picks among its candidates and tries again; `faults` judges each
    storing      puts the translator's and the lecturer's translations into a transcript
    public       a translation as others get it, and the only way to an output
    cues         its subtitles, alone or under the original; `dividing` matches their parts
    progress     what is left out or still to check; `labels` names a translation to its readers

`core.pipeline.translating.translate` does the work, through the worker process.
"""
