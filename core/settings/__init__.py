"""The user's settings, which every process of Pausemark shares through one JSON file.

The way in is `store.get_settings`. It returns the process's one `ObservableSettings`, which is read
by attribute, changed by `update`, and watched by `observe`. `preferences.Settings` lists what can
be set.
"""
