"""Building the self-contained app, which needs no Python on the user's machine.

The way in is `python -m app.build`. It runs PyInstaller on pausemark.spec, which takes its files
from `contents`, `icons` and `licences`, and then packs the result for this system. `worker` is the
app's second program, and `smoke_test` tries the finished build.
"""
