"""Models are downloaded from their publishers here, then converted and installed.

The way in is `audio.fetching.store.install_from_spec`. It takes a model spec, a `Published`, which pins a
model's files to one revision and their checksums.
"""
