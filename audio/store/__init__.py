"""Finding, downloading, converting, installing and loading speech models.

The way in is `speech_models`: a `SpeechModel` describes a model on disk, and `load_recogniser`
loads it. A model arrives in one of three ways, each of which installs all of it or nothing: by a
pinned `ModelSpec` (`spec_install`), as a `CatalogueEntry` (`catalogues`), or from a folder or zip
that the user has (`local_install`). `translation_model` loads the one that translates.
"""
